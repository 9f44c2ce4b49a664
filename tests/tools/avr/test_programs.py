"""AVR programs on the bridge. The expected times are in cycles, from the ATmega328P's datasheet."""

import re
import sys

import pytest
from PIL import Image

from firmware import PINS, arguments, built, printed, run, worst
from support import frames, refusal

CYCLE = 62_500
#: On an Uno: CLK on PB5, SDI on PB3, LE on PB2 and OE on PB1.
COMMON = """
static void begin(void) { PORTB = _BV(1); DDRB = _BV(5) | _BV(3) | _BV(2) | _BV(1); }
static void latch(void) { PORTB |= _BV(2); PORTB &= ~_BV(2); }
static void bang(uint16_t word) {
  for (uint8_t bit = 0; bit < 16; bit++, word <<= 1) {
    if (word & 0x8000) PORTB |= _BV(3); else PORTB &= ~_BV(3);
    PORTB |= _BV(5); PINB = _BV(5);
  }
  latch();
}
static uint8_t spi(uint8_t byte) { SPDR = byte; while (!(SPSR & _BV(SPIF))); return SPDR; }
static void put(char c) { UCSR0B = _BV(TXEN0); while (!(UCSR0A & _BV(UDRE0))); UDR0 = c; }
static void hex(uint8_t byte) { put("0123456789ABCDEF"[byte >> 4]); put("0123456789ABCDEF"[byte & 15]); }
"""


def program(folder, body, before=""):
    return built(folder, f"{COMMON}{before}\nint main(void) {{ begin(); {body}; for (;;); }}")


def unchecked(result):
    return " ".join(result["setup"].get("not_checked", ()))


def test_bit_banged_pins_have_their_cycles(tmp_path):
    result = run(program(tmp_path, "bang(0xBEEF); PORTB &= ~_BV(1)"), "--for", "1ms", "--strict")
    assert (result["verdict"], frames(result)) == ("passed", ["BEEF"])
    assert (worst(result, "t_wclk"), worst(result, "t_wlat")) == (1 * CYCLE, 2 * CYCLE)


@pytest.mark.parametrize(
    ("spcr", "spsr", "divider", "frame"),
    [
        ("0", 0, 4, "BEEF"),
        ("0", 1, 2, "BEEF"),
        ("_BV(SPR0) | _BV(DORD)", 0, 16, "7DF7"),
        ("_BV(SPR1) | _BV(CPOL) | _BV(CPHA)", 1, 32, "BEEF"),
        ("_BV(SPR1) | _BV(SPR0)", 0, 128, "BEEF"),
    ],
)
def test_the_spi_follows_its_registers_and_reads_sdo(tmp_path, spcr, spsr, divider, frame):
    body = f"""SPCR = _BV(SPE) | _BV(MSTR) | {spcr}; SPSR = {spsr};
        spi(0xBE); spi(0xEF); latch(); hex(spi(0xBE)); hex(spi(0xEF)); latch(); PINB = _BV(1)"""
    result = run(program(tmp_path, body), "--for", "2ms", "--strict", pins=f"{PINS},sdo=D12")
    assert (result["verdict"], frames(result), printed(result)) == ("passed", [frame] * 2, ["BEEF"])
    assert worst(result, "f_clk") == divider * CYCLE


@pytest.mark.parametrize("mode", ["_BV(CPHA)", "_BV(CPOL)"])
def test_spi_modes_1_and_2_fail(tmp_path, mode):
    body = f"SPCR = _BV(SPE) | _BV(MSTR) | {mode}; spi(0xBE); spi(0xEF); latch()"
    assert "t_hold_d" in run(program(tmp_path, body), "--for", "1ms")["counts"]


def test_a_latch_that_does_not_wait_for_the_spi_is_seen(tmp_path):
    body = "SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR1); for (;;) { SPDR = 1; SPDR = 2; latch(); _delay_us(99); }"
    result = run(program(tmp_path, body), "--for", "1ms", "--strict")
    assert "frame_length" in result["counts"]
    assert "SPDR was written during a transfer" in unchecked(result)


def test_a_latch_inside_the_last_byte_is_told_to_wait(tmp_path):
    body = """SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR0);
        for (uint8_t n = 0;; n += 16) {
            spi(0); SPDR = n; _delay_us(2.2); PINB = _BV(2); _delay_us(3); PINB = _BV(2);
            _delay_us(20); (void)SPSR; (void)SPDR;
        }"""
    result = run(program(tmp_path, body), "--for", "1ms")
    assert "wait for the end of the last byte" in str(result["findings"])
    assert "SDI is set after" not in unchecked(result)


def test_the_spis_interrupt_wakes_the_processor(tmp_path):
    handler = "ISR(SPI_STC_vect) { static char sent; if (!sent++) SPDR = 0x34; else latch(); }"
    body = "SPCR = _BV(SPIE) | _BV(SPE) | _BV(MSTR); sei(); SPDR = 0x12; for (;;) sleep_mode()"
    assert frames(run(program(tmp_path, body, handler), "--for", "20us")) == ["1234"]


def test_a_fault_that_no_detection_looks_for_is_named(tmp_path):
    elf, options = program(tmp_path, "bang(0xBEEF); PORTB &= ~_BV(1)"), ("--for", "1ms")
    assert "no detection" in unchecked(run(elf, *options, "--fault", "1:5", pins=f"{PINS},sdo=PB4"))
    assert "no detection" not in unchecked(run(elf, *options, pins=f"{PINS},sdo=PB4"))


def test_a_pin_reads_sdo_only_after_its_delay(tmp_path):
    """The synchronizer makes a read right after the edge too soon."""
    body = (
        """bang(0x4000); PORTB |= _BV(5); uint8_t soon = PINB; _delay_us(1); hex(soon & 16); hex(PINB & 16)"""
    )
    assert printed(run(program(tmp_path, body), "--for", "1ms", pins=f"{PINS},sdo=PB4")) == ["0010"]


@pytest.mark.parametrize(
    ("setup", "low_cycles", "period_cycles"),
    [
        ("TCCR1A = _BV(COM1A1) | _BV(WGM10); OCR1A = 200; TCCR1B = _BV(CS11)", 8 * 110, 8 * 510),
        ("TCCR1A = _BV(COM1A1) | _BV(WGM10); OCR1A = 200; TCCR1B = _BV(WGM12) | 1", 55, 256),
        ("TCCR1A = 0xC0 | _BV(WGM11); ICR1 = 999; OCR1A = 0; TCCR1B = _BV(WGM13) | _BV(WGM12) | 1", 1, 1000),
        ("TCCR1A = 0xC0; ICR1 = 500; OCR1A = 100; TCCR1B = _BV(WGM13) | 1", 200, 1000),
        ("TCCR1A = _BV(COM1A0); OCR1A = 99; TCCR1B = _BV(WGM12) | 1", 100, 200),
    ],
)
def test_a_timer_dims_through_oe(tmp_path, setup, low_cycles, period_cycles):
    elf = program(tmp_path, f"bang(1); {setup}")
    result = run(elf, "--from", "2ms", "--for", "22ms")
    [margin] = [each for each in result["margins"] if each["parameter"] == "t_wen"]
    assert margin["worst_ps"] == low_cycles * CYCLE
    assert margin["count"] == pytest.approx(20 * 16_000 / period_cycles, abs=1.5)
    assert ("t_wen" in result["counts"]) == (low_cycles == 1)


@pytest.mark.parametrize(
    ("vector", "setup", "cycles"),
    [
        ("TIMER0_OVF", "TCCR0A = 3; TCCR0B = 3; TIMSK0 = _BV(TOIE0)", 64 * 256),
        ("TIMER2_COMPA", "TCCR2A = _BV(WGM21); OCR2A = 124; TCCR2B = 5; TIMSK2 = _BV(OCIE2A)", 128 * 125),
        ("TIMER1_OVF", "ICR1 = 8000; TCCR1B = _BV(WGM13) | 1; TIMSK1 = _BV(TOIE1)", 2 * 8000),
    ],
)
def test_a_timers_interrupt_has_its_period(tmp_path, vector, setup, cycles):
    elf = program(tmp_path, f"{setup}; sei(); for (;;) sleep_mode()", f"ISR({vector}_vect) {{ bang(1); }}")
    times = [frame["time_ps"] for frame in run(elf, "--for", "10ms")["frames"]]
    assert times[-1] - times[-2] == cycles * CYCLE


def test_a_timer_keeps_its_top_when_its_capture_pin_moves_and_stops_without_power(tmp_path):
    handler = (
        "ISR(TIMER1_OVF_vect) { static char count; PINB = 1; bang(1); if (++count == 5) PRR = _BV(PRTIM1); }"
    )
    body = "DDRB |= 1; ICR1 = 8000; TCCR1B = _BV(WGM13) | 1; TIMSK1 = 1; sei(); for (;;) sleep_mode()"
    times = [frame["time_ps"] for frame in run(program(tmp_path, body, handler), "--for", "10ms")["frames"]]
    assert (len(times), times[-1] - times[-2]) == (5, 16_000 * CYCLE)


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        ("", "set_sleep_mode(SLEEP_MODE_IDLE); sei(); sleep_mode()", []),
        ("", "set_sleep_mode(SLEEP_MODE_PWR_DOWN); sei(); sleep_mode()", ["during sleep"]),
        ("PRR = _BV(PRTIM1)", "", ["PRR"]),
    ],
)
def test_a_pwm_that_stands_still_reaches_the_verdict(tmp_path, before, after, said):
    body = f"bang(1); {before}; OCR1A = 99; TCCR1A = _BV(COM1A1) | _BV(WGM10); TCCR1B = _BV(CS10); {after}"
    result = run(program(tmp_path, body), "--for", "1ms")
    assert re.findall("during sleep|PRR", unchecked(result)) == said


def test_the_watchdogs_interrupt_repeats(tmp_path):
    body = "WDTCSR = _BV(WDCE) | _BV(WDE); WDTCSR = _BV(WDIE); sei(); for (;;) sleep_mode()"
    assert len(frames(run(program(tmp_path, body, "ISR(WDT_vect) { bang(1); }"), "--for", "70ms"))) == 4


def test_leds_that_are_barely_lit_reach_the_verdict(tmp_path):
    body = "for (;;) { bang(1); PINB = _BV(1); _delay_us(5); PINB = _BV(1); _delay_ms(10); }"
    assert "lit for under 0.1% of the time" in unchecked(run(program(tmp_path, body), "--for", "50ms"))


def test_sbi_toggles_one_pin(tmp_path):
    body = "PORTB |= _BV(3); for (char n = 0; n < 32; n++) PINB |= _BV(5); latch()"
    result = run(program(tmp_path, body), "--for", "1ms")
    assert (frames(result), result["counts"]) == (["FFFF"], {})


def test_a_flag_that_was_not_read_stays_set(tmp_path):
    body = "SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR1); SPDR = 1; _delay_us(50); spi(2); latch()"
    assert "frame_length" in run(program(tmp_path, body), "--for", "1ms")["counts"]


def test_a_flash_at_boot_is_seen(tmp_path):
    elf = built(
        tmp_path, COMMON + "int main(void) { DDRB = _BV(1); _delay_us(5); begin(); bang(1); for (;;); }"
    )
    assert run(elf, "--for", "1ms")["counts"] == {"enable_before_first_latch": 1}


@pytest.mark.parametrize(
    ("body", "pins", "words"),
    [
        ("for (;;) bang(1)", "clk=D13,sdi=D11,le=D10,oe_n=A0", "never made oe_n (A0) an output"),
        ("DDRB = 0; for (;;) bang(1)", PINS, "clk is X or floating"),
        ("DDRD = 3; put(0); bang(1)", "clk=D13,sdi=D11,le=D10,oe_n=D1", "oe_n is X"),
        ("", PINS, "no frame came"),
        ("bang(1); ((void (*)(void))0)()", PINS, "jumped to address 0"),
        ("TCCR0B = 1; TIMSK0 = 1; sei()", PINS, "an interrupt without a handler"),
        ("bang(1); ((void (*)(void))0x3000)()", PINS, "past the end of its code"),
        ("wdt_enable(WDTO_15MS); bang(1)", PINS, "the watchdog reset it"),
        ("*(volatile char *)0x7000 = 1", PINS, "out of ram"),
    ],
)
def test_what_fails_a_run(tmp_path, body, pins, words):
    result = run(program(tmp_path, body), "--for", "30ms", pins=pins)
    assert result["verdict"] == "failed"
    assert words in result["message"] + " ".join(finding["message"] for finding in result["findings"])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("DDRB &= ~_BV(2); SPCR = _BV(SPE) | _BV(MSTR); spi(1); SPCR = 0", "SS is an input"),
        ("CLKPR = 0x80; CLKPR = 3", "prescaler"),
        ("SPCR = _BV(SPE) | _BV(MSTR); bang(1)", "the SPI had the pin"),
        ("PRR = _BV(PRSPI); SPCR = _BV(SPE) | _BV(MSTR); spi(1)", "while it was off"),
        ("TCCR1B = 7", "outside clock"),
        ("UCSR0C = 0xC0; put(1)", "USART as an SPI"),
    ],
)
def test_what_is_not_simulated_is_named(tmp_path, body, words):
    assert words in unchecked(run(program(tmp_path, f"bang(1); {body}"), "--for", "1ms"))


@pytest.mark.parametrize(
    ("body", "pin", "words"), [("TWCR = _BV(TWEN)", "A4", "the I2C"), ("put(0)", "D1", "the UART")]
)
def test_a_pin_that_another_unit_takes_is_named(tmp_path, body, pin, words):
    result = run(
        program(tmp_path, f"DDRC = DDRD = 0x3F; bang(1); {body}"), pins=f"clk=13,sdi=11,le=10,oe_n={pin}"
    )
    assert (result["verdict"], f"a pin that {words} has taken" in unchecked(result)) == ("failed", True)
    assert "(see --for)" in unchecked(result)


def test_held_inputs_the_eeprom_and_a_sleep_without_end(tmp_path):
    body = "bang(eeprom_read_word(&word) | (PIND & 12)); cli(); sleep_mode()"
    elf = program(tmp_path, body, "uint16_t EEMEM word = 0xAB00;")
    assert frames(run(elf, "--for", "1ms", "--set", "D3=1", "--set", "PD2=0")) == ["AB08"]


def test_a_mega_scans_a_panel(tmp_path):
    code = """int main(void) {
      PORTL = 4; DDRL = 0x0F; DDRA = 3;
      for (uint8_t row = 0;; row = (row + 1) & 3) {
        PORTA = row;
        for (uint8_t x = 0; x < 16; x++) { PORTL = 4 | (x == row) << 1; PORTL |= 1; }
        PORTL = 4; PORTL = 12; PORTL = 4; _delay_us(1); PORTL = 0; _delay_us(500); PORTL = 4; _delay_us(1);
      }
    }"""
    elf, png = built(tmp_path, code, "atmega2560"), tmp_path / "seen.png"
    pins = "clk=D49,sdi=D48,oe_n=D47,le=PL3,row=PORTA[1:0]"
    result = run(elf, "--panel", "matrix:16x4", "--png", png, "--strict", pins=pins)
    assert result["verdict"] == "passed"
    assert sorted(Image.open(png).tobytes()) == [0] * 60 + [255] * 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--mcu", "attiny85"], "unknown processor 'attiny85'"),
        (["--mcu", "atmega2560"], "was built for atmega328p, and not for atmega2560"),
        (["--pins", "clk=PE5,sdi=11,le=10"], "no pin is called 'PE5'; the processor has PB0 to PB7"),
        (["--pins", "clk=13"], "say which pins go to sdi, le"),
        (["--pins", "clk=D13,sdi=PB5,le=2"], "three different signals"),
        (["--fault", "1:5"], "--fault needs an SDO input"),
        (["--set", "D13=1"], "that pin goes to the chips"),
        (["--clock", "8MHz"], "clock once"),
        (["--top", "main"], "--top applies to Verilog"),
    ],
)
def test_refusals(tmp_path, options, words):
    assert words in refusal(*arguments(program(tmp_path, ""), *options))


def test_a_file_that_is_no_avr_program(tmp_path):
    elf = program(tmp_path, "")
    whole = elf.read_bytes()
    with open(sys.executable, "rb") as python:
        others = {python.read(200): "another processor", b":00000001FF": "give the ELF file"}
    for data, words in (others | {whole[:40]: "truncated", whole[:200]: "truncated"}).items():
        elf.write_bytes(data)
        assert words in refusal(*arguments(elf))


def test_a_missing_simavr_or_compiler_is_named(tmp_path, monkeypatch):
    words = [*arguments(program(tmp_path, "")), "--out", tmp_path / "fresh"]
    monkeypatch.setenv("CC", "no-such-cc")
    assert "needs a C compiler" in refusal(*words)
    monkeypatch.setenv("SIMAVR_PREFIX", str(tmp_path))
    assert re.search("install the package libsimavr-dev", refusal(*words))
