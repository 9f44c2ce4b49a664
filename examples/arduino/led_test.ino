// Two STP16DP05 on an Uno's hardware SPI. It shows a running light, and each second it runs ST's error
// detection and prints the faulty LEDs. examples/README.md says how to run it.
#include <Arduino.h>
#include <SPI.h>

#ifndef PLANTED_BUG
#define PLANTED_BUG 0  // 1: SPI mode 1. 2: the status is read as on TI's parts. 3: the LEDs flash at boot.
#endif

const int CHIPS = 2, CHANNELS = 16;
const int CLK = 13, SDO = 12, SDI = 11, LE = 10, OE = 9;
const SPISettings SETTINGS(4000000, MSBFIRST, PLANTED_BUG == 1 ? SPI_MODE1 : SPI_MODE0);

void show(uint32_t picture) {
  SPI.beginTransaction(SETTINGS);
  for (int shift = CHIPS * CHANNELS - 8; shift >= 0; shift -= 8) SPI.transfer(picture >> shift);
  SPI.endTransaction();
  digitalWrite(LE, HIGH);
  digitalWrite(LE, LOW);
}

// The SPI sends only whole bytes, so single clocks take its pins back.
void clockWith(int oe, int le) {
  SPCR &= ~_BV(SPE);
  digitalWrite(OE, oe);
  digitalWrite(LE, le);
  digitalWrite(CLK, HIGH);
  digitalWrite(CLK, LOW);
}

// The keys that enter and leave detection mode differ only in LE at the fourth clock.
void sendKey(int le) {
  clockWith(HIGH, LOW);
  clockWith(LOW, LOW);
  clockWith(HIGH, LOW);
  clockWith(HIGH, le);
  clockWith(HIGH, LOW);
}

// Returns a 1 for each faulty LED, with chip 1 in the low bits.
uint32_t findFaults() {
  uint32_t healthy = 0;
  sendKey(HIGH);
  show(0xFFFFFFFF);
  for (int count = 0; count < 3; count++) clockWith(LOW, LOW);
  digitalWrite(OE, HIGH);
  if (PLANTED_BUG != 2) clockWith(HIGH, LOW);  // This clock moves no bit.
  SPI.beginTransaction(SETTINGS);
  for (int count = 0; count < CHIPS * CHANNELS / 8; count++) healthy = healthy << 8 | SPI.transfer(0);
  SPI.endTransaction();
  sendKey(LOW);
  return ~healthy;
}

void report(uint32_t faulty) {
  if (!faulty) Serial.println("all LEDs are good");
  for (int bit = 0; bit < CHIPS * CHANNELS; bit++) {
    if (!(faulty >> bit & 1)) continue;
    Serial.print("faulty: chip ");
    Serial.print(bit / CHANNELS + 1);
    Serial.print(", channel ");
    Serial.println(bit % CHANNELS);
  }
}

void setup() {
  // OE goes high before it is an output, or the chips flash whatever they powered up with.
  if (PLANTED_BUG != 3) digitalWrite(OE, HIGH);
  pinMode(OE, OUTPUT);
  pinMode(LE, OUTPUT);
  SPI.begin();
  Serial.begin(115200);
}

void loop() {
  report(findFaults());
  for (int step = 0; step < 100; step++) {
    show(1UL << step % (CHIPS * CHANNELS));
    digitalWrite(OE, LOW);
    delay(10);
  }
}
