// The SPI as a master, edge by edge. Its mode, bit order and rate come from SPCR and SPSR.
#include "avr_spi.h"
#include "bridge.h"

enum { SPR = 3, CPHA = 1 << 2, CPOL = 1 << 3, MSTR = 1 << 4, DORD = 1 << 5, SPE = 1 << 6 };
enum { PRSPI = 1 << 2 };
enum { SPI2X = 1, WCOL = 1 << 6, SPIF = 1 << 7 };
#define EDGES 16

bool spi_sck, spi_mosi;

static avr_int_vector_t *vector;
static uint8_t sent, received;
// The edges of this byte so far; when the next one comes; and when the last byte ended.
static int edges;
static Cycle next_edge = NEVER, ended_at;

bool spi_is_master(void) { return (in_force[SPCR] & (SPE | MSTR)) == (SPE | MSTR); }

Cycle spi_next_edge(void) { return next_edge; }

static Cycle half_period(void) {
  static const int dividers[] = {4, 16, 64, 128};
  return dividers[in_force[SPCR] & SPR] / (in_force[SPSR] & SPI2X ? 4 : 2);
}

static uint8_t in_wire_order(uint8_t byte) {
  uint8_t reversed = 0;
  for (int bit = 0; bit < 8; bit++) reversed |= (byte >> bit & 1) << (7 - bit);
  return in_force[SPCR] & DORD ? reversed : byte;
}

static void launch(int bit) { spi_mosi = sent << bit & 0x80; }

void spi_edge(Cycle now) {
  bool is_leading = edges % 2 == 0, launches_on_leading = in_force[SPCR] & CPHA, is_inverted = false;
  int lane = pins_miso_lane(&is_inverted);
  spi_sck = !spi_sck;
  edges++;
  if (is_leading != launches_on_leading) {
    if (lane >= 0) tell(picoseconds(now), SPI_BIT, lane);
  } else if (edges < EDGES) {
    launch(edges / 2);
  }
  next_edge = now + half_period();
  if (edges < EDGES) return;
  next_edge = NEVER;
  ended_at = now;
  if (lane >= 0) {
    tell(0, READ_SPI, 0);
    received = in_wire_order(await_number() ^ (is_inverted ? 0xFF : 0));
  }
  avr_raise_interrupt(avr, vector);
}

// An access to SPDR clears the flags only if the program has seen them in SPSR.
static bool flags_were_read;

static uint8_t read_status(avr_t *avr, avr_io_addr_t address, void *unused) {
  flags_were_read = avr->data[SPSR] & (SPIF | WCOL);
  return avr->data[SPSR];
}

static void clear_flags(void) {
  if (!flags_were_read) return;
  flags_were_read = false;
  avr_clear_interrupt(avr, vector);
  avr->data[SPSR] &= ~(SPIF | WCOL);
}

static void on_data(uint16_t address, Cycle now) {
  if (!spi_is_master() || in_force[PRR0] & PRSPI) {
    remark(SPI_IS_OFF);
    return;
  }
  if (next_edge != NEVER || now == ended_at) {
    avr->data[SPSR] |= WCOL;
    remark(SPI_COLLISION);
    return;
  }
  if (pins_ss_may_fall()) remark(SS_MAY_FALL);
  clear_flags();
  sent = in_wire_order(in_force[SPDR]);
  edges = 0;
  next_edge = now + half_period();
  if (!(in_force[SPCR] & CPHA)) launch(0);
}

static void on_control(uint16_t address, Cycle now) {
  if (!spi_is_master()) next_edge = NEVER;
  if (next_edge == NEVER) spi_sck = in_force[SPCR] & CPOL;
}

static uint8_t on_read(avr_t *avr, avr_io_addr_t address, void *unused) {
  clear_flags();
  return received;
}

static void write_status(avr_t *avr, avr_io_addr_t address, uint8_t value, void *unused) {
  avr->data[SPSR] = (avr->data[SPSR] & ~SPI2X) | (value & SPI2X);
}

void spi_open(void) {
  vector = &((avr_spi_t *)next_module(NULL, "spi"))->spi;
  avr->io[AVR_DATA_TO_IO(SPDR)].w.c = NULL;
  avr->io[AVR_DATA_TO_IO(SPDR)].r.c = on_read;
  avr->io[AVR_DATA_TO_IO(SPSR)].w.c = write_status;
  avr->io[AVR_DATA_TO_IO(SPSR)].r.c = read_status;
  watch_writes(SPDR, on_data);
  watch_writes(SPCR, on_control);
  watch_writes(SPSR, NULL);
}
