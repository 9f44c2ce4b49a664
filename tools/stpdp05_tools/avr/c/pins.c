// What each pin does, going by its port and by the SPI, USART, I2C or timer that may have taken it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "avr_ioport.h"
#include "bridge.h"

enum Role { WIRE, SDO, HELD, SPARE };

typedef struct {
  enum Role role;
  avr_ioport_t *port;
  uint8_t mask;
  bool is_clk, is_sck, is_mosi, is_miso, is_ss, is_rxd, is_txd, is_twi;
  // Its compare outputs, such as 1 and 0 for OC1A.
  int compares, timer[2], channel[2];
  bool has_been_an_output, is_inverted, port_bit;
  // An SDO's lane; the level that comes from outside; and when that was last asked for.
  int lane;
  bool level;
  int64_t asked_at;
} Pin;

#define MOST_PINS 250
static Pin pins[MOST_PINS];
static int pin_count, lane_count;
uint8_t symbols[MOST_PINS];
int wire_count;

// SDO may move from a change of CLK until its delay is over.
static int64_t sdo_delay, sdo_settles_at;
static avr_io_read_t simavrs_read;
static avr_io_write_t simavrs_toggle;

enum { TXEN = 1 << 3, RXEN = 1 << 4, TWEN = 1 << 2 };

static bool is_output(const Pin *pin) {
  if (pin->is_miso && spi_is_master()) return false;
  if (pin->is_rxd && in_force[UCSR0B] & RXEN) return false;
  return in_force[pin->port->r_ddr] & pin->mask;
}

static enum Symbol symbol_of(const Pin *pin) {
  bool level = in_force[pin->port->r_port] & pin->mask;
  if (pin->is_txd && in_force[UCSR0B] & TXEN) return UNKNOWN;
  if (pin->is_twi && in_force[TWCR] & TWEN) return UNKNOWN;
  // On an input, the port's bit switches the pull-up.
  if (!is_output(pin)) return level ? HIGH : FLOATING;
  if (pin->is_sck && spi_is_master()) return spi_sck;
  if (pin->is_mosi && spi_is_master()) return spi_mosi;
  for (int at = 0; at < pin->compares; at++)
    if (timer_drives(pin->timer[at], pin->channel[at], &level)) break;
  return level;
}

void pins_update(Cycle now) {
  bool has_moved = now == 0;
  for (int at = 0, wire = 0; at < pin_count; at++) {
    Pin *pin = &pins[at];
    if (pin->role != WIRE) continue;
    if (!pin->has_been_an_output && is_output(pin)) {
      pin->has_been_an_output = true;
      tell(0, BECAME_OUTPUT, wire);
    }
    bool port_bit = in_force[pin->port->r_port] & pin->mask;
    if (pin->is_sck && spi_is_master() && port_bit && !pin->port_bit) remark(SPI_HAS_SCK);
    pin->port_bit = port_bit;
    if (in_force[UCSR0B] & (pin->is_txd * TXEN | pin->is_rxd * RXEN)) remark(UART_HAS_A_PIN);
    if (pin->is_twi && in_force[TWCR] & TWEN) remark(TWI_HAS_A_PIN);
    enum Symbol symbol = symbol_of(pin);
    if (symbol != symbols[wire] && pin->is_clk) sdo_settles_at = picoseconds(now) + sdo_delay;
    has_moved |= symbol != symbols[wire];
    symbols[wire++] = symbol;
  }
  if (has_moved) tell(picoseconds(now), WIRES, 0);
}

static uint8_t on_read(avr_t *avr, avr_io_addr_t address, void *port) {
  uint8_t levels = simavrs_read(avr, address, port);
  // A pin's synchronizer has closed half a cycle before the instruction.
  int64_t time = (picoseconds(avr->cycle - 1) + picoseconds(avr->cycle)) / 2;
  for (Pin *pin = pins; pin < pins + pin_count; pin++) {
    if (pin->port != port || (pin->role != SDO && pin->role != HELD) || is_output(pin)) continue;
    if (pin->role == SDO && pin->asked_at <= sdo_settles_at) {
      tell(pin->asked_at = time, READ_PIN, pin->lane);
      pin->level = await_number() != pin->is_inverted;
    }
    levels = pin->level ? levels | pin->mask : levels & ~pin->mask;
  }
  return levels;
}

// Ones that are written to PINx toggle their pins. SBI and CBI write only their own bit, but simavr all eight.
static void on_toggle(avr_t *avr, avr_io_addr_t address, uint8_t ones, void *port) {
  enum { CBI = 0x98, SBI = 0x9A };
  uint8_t operation = avr->flash[avr->pc + 1], bit = avr->flash[avr->pc] & 7;
  simavrs_toggle(avr, address, operation == SBI ? 1 << bit : operation == CBI ? 0 : ones, port);
}

void pins_open(void) {
  for (avr_io_t *port = NULL; (port = next_module(port, "port"));) {
    avr_io_addr_t pin_register = AVR_DATA_TO_IO(((avr_ioport_t *)port)->r_pin);
    simavrs_read = avr->io[pin_register].r.c;
    simavrs_toggle = avr->io[pin_register].w.c;
    avr->io[pin_register].r.c = on_read;
    avr->io[pin_register].w.c = on_toggle;
  }
  watch_writes(UCSR0B, NULL);
  watch_writes(TWCR, NULL);
}

static avr_ioport_t *port_called(char name) {
  avr_io_t *module = NULL;
  while ((module = next_module(module, "port")))
    if (((avr_ioport_t *)module)->name == name) return (avr_ioport_t *)module;
  exit(1);
}

static void read_functions(Pin *pin, const char *functions) {
  pin->is_sck = strstr(functions, "sck");
  pin->is_mosi = strstr(functions, "mosi");
  pin->is_miso = strstr(functions, "miso");
  pin->is_ss = strstr(functions, "ss");
  pin->is_rxd = strstr(functions, "rxd");
  pin->is_twi = strstr(functions, "twi");
  pin->is_txd = strstr(functions, "txd");
  for (const char *name = functions; (name = strstr(name, "oc")); name++) {
    pin->timer[pin->compares] = name[2] - '0';
    pin->channel[pin->compares++] = name[3] - 'a';
  }
}

void pins_add(const char *description, int64_t sdo_delay_ps) {
  char role[8], port, functions[16];
  int bit;
  if (pin_count == MOST_PINS || sscanf(description, "%7[^,],P%c%d,%15s", role, &port, &bit, functions) != 4) exit(1);
  Pin *pin = &pins[pin_count++];
  *pin = (Pin){.role = SPARE, .port = port_called(port), .mask = 1 << bit, .is_clk = !strcmp(role, "clk")};
  read_functions(pin, functions);
  if (pin->is_clk || !strcmp(role, "wire")) {
    pin->role = WIRE;
    wire_count++;
  } else if (strstr(role, "sdo")) {
    pin->role = SDO;
    pin->lane = lane_count++;
    pin->is_inverted = role[0] == '~';
    sdo_delay = sdo_delay_ps;
  } else if (strcmp(role, "spare")) {
    pin->role = HELD;
    pin->level = !strcmp(role, "high");
  }
  watch_writes(pin->port->r_port, NULL);
  watch_writes(pin->port->r_ddr, NULL);
  watch_writes(pin->port->r_pin, NULL);
}

bool pins_ss_may_fall(void) {
  for (Pin *pin = pins; pin < pins + pin_count; pin++) {
    if (pin->is_ss && pin->role == HELD && pin->level) return false;
    if (pin->is_ss && symbol_of(pin) == FLOATING) return true;
  }
  return false;
}

int pins_miso_lane(bool *is_inverted) {
  for (Pin *pin = pins; pin < pins + pin_count; pin++) {
    if (pin->role != SDO || !pin->is_miso) continue;
    *is_inverted = pin->is_inverted;
    return pin->lane;
  }
  return -1;
}
