// simavr alone: bare_simavr ELF CYCLES, on an ATmega328P at 16 MHz.
#include <stdlib.h>

#include "avr_uart.h"
#include "sim_avr.h"
#include "sim_elf.h"

int main(int count, char **arguments) {
  elf_firmware_t program = {0};
  uint32_t no_flags = 0;
  avr_cycle_count_t cycles = atoll(arguments[2]);
  avr_t *avr = avr_make_mcu_by_name("atmega328p");
  if (elf_read_firmware(arguments[1], &program)) return 2;
  avr_init(avr);
  avr_load_firmware(avr, &program);
  avr->frequency = 16000000;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);  // Or it would sleep in real time.
  while (avr->cycle < cycles)
    if (avr_run(avr) == cpu_Crashed) return 2;
  return 0;
}
