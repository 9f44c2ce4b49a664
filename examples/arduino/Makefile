# Builds a sketch with Debian's gcc-avr and arduino-core-avr.
SKETCH  ?= led_test.ino
ELF     ?= $(basename $(SKETCH)).elf
MCU     ?= atmega328p
VARIANT ?= standard
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
PLANTED_BUG ?= 0

CORE  := $(ARDUINO)/cores/arduino
SPI   := $(ARDUINO)/libraries/SPI/src
FLAGS := -mmcu=$(MCU) -DF_CPU=16000000L -DARDUINO=10807 -DARDUINO_ARCH_AVR -DPLANTED_BUG=$(PLANTED_BUG) -Os -w \
	-ffunction-sections -fdata-sections -I$(CORE) -I$(SPI) -I$(ARDUINO)/variants/$(VARIANT)
# The parts of the core that the sketch uses.
USED  := $(addprefix $(CORE)/,wiring.c wiring_analog.c wiring_digital.c wiring_shift.c hooks.c \
	main.cpp abi.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp) $(SPI)/SPI.cpp

.PHONY: elf
elf:
	avr-gcc $(FLAGS) -std=gnu++11 -fno-exceptions -fno-threadsafe-statics -Wl,--gc-sections -o "$(ELF)" \
		$(USED) $(MORE) -x c++ "$(SKETCH)"
