// Loading the program, and running it in step with our SPI and timers.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "avr_eeprom.h"
#include "avr_uart.h"
#include "avr_watchdog.h"
#include "bridge.h"

enum { WDTCSR = 0x60, WDE = 1 << 3, WDIE = 1 << 6 };

avr_t *avr;
uint8_t in_force[REGISTERS];

static struct {
  bool is_watched;
  avr_io_write_t simavrs;
  void (*action)(uint16_t address, Cycle now);
} writers[REGISTERS];
// The register that the running instruction has written, or 0.
static uint16_t written;
static bool simavr_has_complained;

static Cycle next_event(void) {
  Cycle edge = spi_next_edge(), tick = timers_next_event();
  return edge < tick ? edge : tick;
}

// simavr calls it between two instructions, so what was due within the last one is done now, in order.
static Cycle catch_up(avr_t *avr, Cycle when, void *unused) {
  Cycle due;
  while ((due = next_event()) <= avr->cycle) {
    timers_run_to(due);
    if (due == spi_next_edge()) spi_edge(due);
    if (due < avr->cycle || !written) pins_update(due);
  }
  if (written) {
    timers_run_to(avr->cycle);
    memcpy(in_force, avr->data, REGISTERS);
    if (writers[written].action) writers[written].action(written, avr->cycle);
    written = 0;
    pins_update(avr->cycle);
    due = next_event();
  }
  return due == NEVER ? 0 : due;
}

static void on_write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *simavrs_own) {
  if (writers[address].simavrs)
    writers[address].simavrs(avr, address, value, simavrs_own);
  else
    avr->data[address] = value;
  written = address;
  avr_cycle_timer_register(avr, 1, catch_up, NULL);
}

void watch_writes(uint16_t address, void (*action)(uint16_t address, Cycle now)) {
  if (!address) return;
  if (!writers[address].is_watched) {
    writers[address].is_watched = true;
    writers[address].simavrs = avr->io[AVR_DATA_TO_IO(address)].w.c;
    avr->io[AVR_DATA_TO_IO(address)].w.c = on_write;
  }
  if (action) writers[address].action = action;
}

avr_io_t *next_module(avr_io_t *after, const char *kind) {
  avr_io_t *module = after ? after->next : avr->io_port;
  while (module && strcmp(module->kind, kind)) module = module->next;
  return module;
}

static void on_log(avr_t *from, const int level, const char *format, va_list values) {
  if (level != LOG_ERROR) return;
  vfprintf(stderr, format, values);
  simavr_has_complained = true;
}

static void on_uart(avr_irq_t *irq, uint32_t byte, void *uart) {
  if (avr->data[((avr_uart_t *)uart)->r_ucsrc] >> 6 == 3)
    remark(USART_AS_SPI);
  else
    tell(picoseconds(avr->cycle), UART, byte);
}

static void on_prescaler(uint16_t address, Cycle now) {
  if (in_force[CLKPR] & 0x0F) remark(CLOCK_PRESCALER);
}

// Without WDE, the watchdog's interrupt comes again and again. simavr turns it off after the first.
static bool watchdog_repeats;

static void on_watchdog_control(uint16_t address, Cycle now) {
  watchdog_repeats = (in_force[WDTCSR] & (WDIE | WDE)) == WDIE;
}

static Cycle enable_watchdog_again(avr_t *avr, Cycle when, void *unused) {
  if (watchdog_repeats) avr->data[WDTCSR] |= WDIE;
  return 0;
}

static void on_watchdog(avr_irq_t *irq, uint32_t is_pending, void *unused) {
  if (!is_pending) avr_cycle_timer_register(avr, 1, enable_watchdog_again, NULL);
}

static void never_wait(avr_t *avr, Cycle cycles) {}

static size_t read_file(const char *path, uint8_t *memory, size_t size) {
  FILE *file = fopen(path, "rb");
  size_t count = file ? fread(memory, 1, size, file) : 0;
  if (!file || fgetc(file) != EOF) {
    fprintf(stderr, "the program does not fit into the processor\n");
    exit(1);
  }
  fclose(file);
  return count;
}

// Returns the size of the code.
static size_t load(const char *mcu, uint32_t clock_hz, const char *flash, const char *eeprom) {
  avr_global_logger_set(on_log);
  if (!(avr = avr_make_mcu_by_name(mcu))) exit(1);
  avr_init(avr);
  avr->frequency = clock_hz;
  avr->vcc = avr->avcc = avr->aref = 5000;
  avr->sleep = never_wait;
  // simavr reports a write past the RAM, and then does it all the same.
  avr->data = realloc(avr->data, 1 << 16);
  static uint8_t contents[1 << 16];
  avr_eeprom_desc_t rom = {.ee = contents, .size = read_file(eeprom, contents, avr->e2end + 1)};
  if (rom.size) avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &rom);
  for (avr_io_t *uart = NULL; (uart = next_module(uart, "uart"));) {
    ((avr_uart_t *)uart)->flags = 0;
    avr_irq_register_notify(uart->irq + UART_IRQ_OUTPUT, on_uart, uart);
  }
  // simavr begins with the transmitter on, and a real processor does not.
  avr->data[UCSR0B] = 0;
  return read_file(flash, avr->flash, avr->flashend + 1);
}

static void end(enum Ending why) {
  tell(picoseconds(avr->cycle), ENDED, why);
  await_number();
  exit(0);
}

static void run_until(Cycle last, size_t code_bytes) {
  while (avr->cycle <= last) {
    if (avr_run(avr) == cpu_Done) {
      // It sleeps with its interrupts off, and only a timer can still move a pin.
      avr->cycle = last + 1;
      catch_up(avr, avr->cycle, NULL);
    }
    if (simavr_has_complained) end(SIMAVRS_ERROR);
    if (avr->pc == 0) end(avr_regbit_get(avr, avr->reset_flags.wdrf) ? WATCHDOG : JUMP_TO_ZERO);
    if (avr->pc >= code_bytes) end(PAST_THE_CODE);
  }
}

int main(int count, char **arguments) {
  link_open();
  size_t code_bytes = load(arguments[1], atol(arguments[2]), arguments[4], arguments[5]);
  pins_open();
  spi_open();
  timers_open();
  watch_writes(WDTCSR, on_watchdog_control);
  avr_irq_register_notify(((avr_watchdog_t *)next_module(NULL, "watchdog"))->watchdog.irq, on_watchdog, NULL);
  watch_writes(CLKPR, on_prescaler);
  for (int at = 6; at < count; at++) pins_add(arguments[at], atoll(arguments[3]));
  pins_update(0);
  for (;;) {
    // The cycle after it is later by a whole picosecond, so all of that instant is told.
    run_until((unsigned __int128)(await_number() + 1) * avr->frequency / 1000000000000u, code_bytes);
    tell(picoseconds(avr->cycle), REACHED, 0);
  }
}
