// The bridge runs an AVR program on simavr, and tells bridge.py what its pins do.
//
//   bridge MCU CLOCK_HZ SDO_DELAY_PS FLASH_FILE EEPROM_FILE ROLE,PIN,FUNCTIONS...
//
// A ROLE is wire or clk for a pin that goes to the chips, sdo or ~sdo for one that comes from them, high or
// low for an input that is held, or spare. FUNCTIONS are those of processors.py.
//
// It reads numbers of 8 bytes. Each is a time in picoseconds to run to, or the answer to a READ.
// It writes records: a time of 8 bytes, a kind, a value, and the symbol of each wire.
//
// simavr gives the processor, the ports and the UART. The SPI and the timers are ours, because its SPI takes
// 100 us for a byte and moves no pin, and its timers have the wrong period in phase-correct PWM.
#ifndef BRIDGE_H
#define BRIDGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim_avr.h"

typedef avr_cycle_count_t Cycle;
#define NEVER UINT64_MAX

enum Kind { WIRES, READ_PIN, SPI_BIT, READ_SPI, UART, REMARK, BECAME_OUTPUT, REACHED, ENDED };
enum Remark {
  SS_MAY_FALL, SPI_COLLISION, USART_AS_SPI, CLOCK_PRESCALER, OUTSIDE_CLOCK,
  SPI_HAS_SCK, SPI_IS_OFF, UART_HAS_A_PIN, TWI_HAS_A_PIN, TIMER_IS_OFF, PWM_IN_SLEEP
};
enum Ending { PAST_THE_CODE, JUMP_TO_ZERO, WATCHDOG, SIMAVRS_ERROR };
enum Symbol { LOW, HIGH, UNKNOWN, FLOATING };

// The registers that lie at the same address in every processor that we take.
enum { SPCR = 0x4C, SPSR = 0x4D, SPDR = 0x4E, SMCR = 0x53, CLKPR = 0x61 };
enum { PRR0 = 0x64, PRR1 = 0x65, TWCR = 0xBC, UCSR0B = 0xC1, UCSR0C = 0xC2 };
#define REGISTERS 0x200

// main.c
extern avr_t *avr;
// The registers as the pins see them: a write counts from the end of its instruction.
extern uint8_t in_force[REGISTERS];
// After a write to this register, `action` runs at the end of the instruction. It may be NULL.
void watch_writes(uint16_t address, void (*action)(uint16_t address, Cycle now));
avr_io_t *next_module(avr_io_t *after, const char *kind);

// link.c
void link_open(void);
int64_t picoseconds(Cycle cycle);
void tell(int64_t time, enum Kind kind, uint8_t value);
int64_t await_number(void);
void remark(enum Remark which);

// pins.c
extern uint8_t symbols[];
extern int wire_count;
void pins_open(void);
void pins_add(const char *description, int64_t sdo_delay_ps);
void pins_update(Cycle now);
bool pins_ss_may_fall(void);
// The lane whose SDO is on MISO, or -1.
int pins_miso_lane(bool *is_inverted);

// spi.c
extern bool spi_sck, spi_mosi;
void spi_open(void);
bool spi_is_master(void);
Cycle spi_next_edge(void);
void spi_edge(Cycle now);

// timers.c
void timers_open(void);
// The cycle of the next tick that may move a pin or set a flag.
Cycle timers_next_event(void);
void timers_run_to(Cycle now);
// It is false unless that compare output, such as 1 and 0 for OC1A, has taken its pin from the port.
bool timer_drives(int timer, int channel, bool *level);

#endif
