"""The pins, SPIs and modules that a MicroPython or a CircuitPython driver is given."""

import sys
import time
from itertools import product

import pytest

from stpdp05 import InputError, VirtualChain

from support import US


def pulse(pin):
    pin(1)
    pin(0)


def micropython_frame(leds, **settings):
    le = leds.micropython_pin("le")
    le.init(le.OUT, value=0)
    leds.micropython_spi(**settings).write(b"\xbe\xef")
    pulse(le)


@pytest.mark.parametrize(
    ("settings", "frame"),
    [({}, 0xBEEF), ({"polarity": 1, "phase": 1}, 0xBEEF), ({"firstbit": 1}, 0x7DF7)],
)
def test_spi_modes_0_and_3_work(settings, frame):
    with VirtualChain(strict=True, call_ps=2 * US) as leds:
        micropython_frame(leds, **settings)
        leds.expect_frame(frame)
    assert "the timing rests on 2 us for each call" in leds.verdict


@pytest.mark.parametrize(
    ("settings", "rule"),
    [({"phase": 1}, "t_hold_d"), ({"polarity": 1}, "t_hold_d"), ({"baudrate": 40_000_000}, "f_clk")],
)
def test_spi_modes_1_and_2_and_a_fast_clock_fail(settings, rule):
    with pytest.raises(AssertionError, match=rule), VirtualChain() as leds:
        micropython_frame(leds, **settings)


@pytest.mark.parametrize("part", ["stp16dp05", "stp16dpps05"])
@pytest.mark.parametrize("mode", [0, 1])
def test_miso_returns_what_was_sent_a_chain_earlier(part, mode):
    with VirtualChain(part=part, shared_bus=True) as leds:
        spi, data = leds.micropython_spi(polarity=mode, phase=mode), bytearray(b"\x12\x34\x56")
        spi.write_readinto(data, data)
        assert (data, spi.read(2, 0xA5), spi.read(1)) == (b"\0\0\x12", b"\x34\x56", b"\xa5")
        pulse(leds.micropython_pin("le", 1))


def test_an_input_keeps_its_level_and_an_output_without_one_flashes():
    with VirtualChain(strict=True) as leds:
        oe = leds.micropython_pin("oe_n")
        oe.on()
        oe.init(oe.OUT)
        micropython_frame(leds)
    with pytest.raises(AssertionError, match="enable_before_first_latch"), VirtualChain(strict=True) as leds:
        leds.circuitpython_pin("oe_n").switch_to_output()
        micropython_frame(leds)


def test_a_micropython_pin_refuses_circuitpythons_assignment():
    with pytest.raises(AttributeError, match="value"):
        VirtualChain().micropython_pin("le").value = 1


def test_a_clock_that_is_no_output_fails():
    with pytest.raises(AssertionError, match="clk never got a level"), VirtualChain() as leds:
        pulse(leds.micropython_pin("clk"))


def test_a_pin_belongs_to_the_hardware_spi_or_to_its_object():
    with VirtualChain(waive=["frame_length"]) as leds:
        le, clk = leds.micropython_pin("le", 1), leds.micropython_pin("clk")
        spi = leds.micropython_spi()
        pulse(clk)
        spi.write(b"\xff")
        pulse(le)
        clk.init(clk.OUT)
        pulse(clk)
        spi.write(b"\xff")
        pulse(le)
        assert [frame.clocks for frame in leds.frames()] == [8, 1]


@pytest.mark.parametrize(
    ("order", "is_late"), [("1d0", True), ("10d", True), ("d10", False), ("0d1", False), ("d01", False)]
)
def test_data_that_is_set_after_its_clock_reaches_the_verdict(order, is_late):
    with VirtualChain(waive=["frame_length"]) as leds:
        clk, sdi, le = (leds.micropython_pin(pin, 1) for pin in ("clk", "sdi", "le"))
        for word in (1, 2, 5):
            for bit, step in product(f"{word:016b}", order):
                sdi(int(bit)) if step == "d" else clk(int(step))
            pulse(le)
    assert ("SDI is set after CLK rises" in leds.verdict) == is_late


def test_a_loop_without_end_is_left_and_a_late_latch_is_named():
    code = """
from machine import Pin, SPI, freq
import time
freq(200_000_000)
spi, le = SPI(0), Pin("le", Pin.OUT)
while True:
    le(1); le(0); spi.write(b"12"); time.sleep_ms(100)
"""
    with VirtualChain(strict=True, oe_n=None, waive=["enable_before_first_latch"]) as leds:
        with leds.firmware_modules(for_ps=450_000 * US):
            exec(code)
        assert len(leds.frames()) == 5
    assert "a word waited 100 ms for its LE" in leds.verdict


@pytest.mark.parametrize(("run_ms", "said"), [(10, "its LE was not yet due"), (100, "1 frame_length")])
def test_a_bound_excuses_a_missing_latch_only_for_a_while(run_ms, said):
    code = (
        "import machine, time; machine.Pin('le', machine.Pin.OUT); machine.SPI(0).write(b'12'); time.sleep(1)"
    )
    with VirtualChain(oe_n=None) as leds, leds.firmware_modules(for_ps=run_ms * 1000 * US):
        exec(code, {})
    assert said in leds.verdict


def test_a_latch_that_is_no_output_is_named():
    with pytest.raises(AssertionError, match=r"no outputs: le \(5\)"), VirtualChain(le=5) as leds:
        leds.micropython_spi().write(b"1234")
        pulse(leds.micropython_pin(5))


def test_a_second_bus_is_not_on_the_chips_and_what_is_missing_is_named():
    with VirtualChain(strict=True) as leds, leds.firmware_modules():
        import machine

        chips, other = machine.SPI(0), machine.SPI(1)
        chips.write(b"\xbe\xef")
        other.write(b"\x55")
        pulse(machine.Pin("le", machine.Pin.OUT))
        leds.expect_frame(0xBEEF)
        for code in ("from machine import PWM", "import asyncio; asyncio.run"):
            with pytest.raises(ImportError, match="VirtualChain has no"):
                exec(code)


def test_circuitpython_has_its_locks_slices_and_refusals():
    with VirtualChain(strict=True) as leds:
        le = leds.circuitpython_pin("le")
        with pytest.raises(AttributeError, match="OUTPUT"):
            le.value = True
        le.switch_to_output(value=True)  # As a chip select, and before CLK has a level.
        spi, seen = leds.circuitpython_spi(), bytearray(3)
        with pytest.raises(ValueError, match="clk is in use"):
            leds.circuitpython_pin("clk")
        with pytest.raises(RuntimeError, match="not locked"):
            spi.write(b"1")
        assert (spi.try_lock(), spi.try_lock()) == (True, False)
        spi.configure(baudrate=2_000_000)
        for transfer in (
            lambda: spi.write(b"\0\xbe\xef\0", start=1, end=3),
            lambda: spi.readinto(seen, start=1),
        ):
            le.value = False
            transfer()
            le.value = True
        leds.expect_frame(0)  # LE is still high.
        assert [frame.data for frame in leds.frames()] == [0, 0xBEEF, 0]
        assert (seen, spi.frequency) == (b"\0\xbe\xef", 2_000_000)
        le.deinit()
        with pytest.raises(ValueError, match="deinit"):
            _ = le.value


DRIVERS = {
    "micropython": """
from machine import Pin, SoftSPI
from time import sleep_ms
spi, le, oe = SoftSPI(sck=Pin(18), mosi=Pin(19)), Pin(5, Pin.OUT), Pin(6, Pin.OUT, value=1)
Pin("LED", Pin.OUT).on()
spi.write(bytes([0, 1])); le.toggle(); le.toggle()
oe.off(); sleep_ms(30); oe.on(); sleep_ms(10)
""",
    "circuitpython": """
import board, digitalio, time
spi, le, oe = board.SPI(), digitalio.DigitalInOut(board.D5), digitalio.DigitalInOut(board.D6)
le.direction = digitalio.Direction.OUTPUT
oe.switch_to_output(True)
spi.try_lock(); spi.write(bytes([0, 1])); le.value = True; le.value = False
oe.value = False
until = time.monotonic() + 0.03
while time.monotonic() < until: pass
oe.value = True; time.sleep(0.01)
""",
}


@pytest.mark.parametrize(("name", "le", "oe_n"), [("micropython", 5, 6), ("circuitpython", "D5", "D6")])
def test_a_driver_imports_its_own_modules(name, le, oe_n):
    names = {}
    with VirtualChain(clk=18, sdi=19, le=le, oe_n=oe_n, strict=True) as leds, leds.firmware_modules():
        exec(DRIVERS[name], names)
        leds.expect_frame(1)
        assert leds.duty()[1, 0] == pytest.approx(0.75, abs=0.01)
    assert sys.modules["time"] is time
    assert "machine" not in sys.modules
    with pytest.raises(InputError, match="only inside"):
        names["Pin"](1) if "Pin" in names else names["board"].SPI()
