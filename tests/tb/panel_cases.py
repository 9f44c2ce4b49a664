"""cocotb tests of `LedChain` with rows, a panel, other chains and a look-alike."""

from pathlib import Path

import cocotb
import numpy as np
import pytest
from cocotb.triggers import Timer
from PIL import Image

from cocotbext.stpdp05 import Board, Chain, Host, InputError, Led, LedBus, LedChain, Panel

LOOK_ALIKE = Path(__file__).parents[1] / "look_alike.toml"


async def attach(dut, **options):
    dut.led_clk.value, dut.led_sdi.value, dut.led_le.value, dut.led_oe_n.value, dut.rgb.value = (
        0,
        0,
        0,
        1,
        0b111,
    )
    await Timer(1, "ns")
    leds = LedChain(dut, "led", **options)
    await Timer(1, "us")
    return leds


async def show(dut, bits, select_n=0b111, lit_ns=400):
    """Returns what SDO had before each clock."""
    heard = ""
    for bit in bits:
        dut.led_sdi.value, dut.led_clk.value = int(bit), 0
        await Timer(100, "ns")
        heard += str(dut.led_sdo.value)
        dut.led_clk.value = 1
        await Timer(100, "ns")
    for signal, value, ns in (
        (dut.led_clk, 0, 50),
        (dut.rgb, select_n, 50),
        (dut.led_le, 1, 50),
        (dut.led_le, 0, 50),
        (dut.led_oe_n, 0, lit_ns),
        (dut.led_oe_n, 1, 50),
    ):
        signal.value = value
        await Timer(ns, "ns")
    return heard


@cocotb.test()
async def a_matrix_with_select_pins(dut):
    leds = await attach(dut, panel=Panel.matrix(32, 3), row_select_n="rgb", strict=True)
    for column in (0, 5):
        leds.restart_image()
        for row in (0, 1, 2, 0, 1, 2):
            await show(dut, f"{1 << 31 - column - row:032b}", select_n=0b111 ^ 1 << row)
        leds.expect_image([[255 * (x == column + y) for x in range(32)] for y in range(3)])
    assert (leds.image().shape, leds.refresh_rate(), leds.lit_share()) == (
        (3, 32),
        pytest.approx(1e9 / 21_150),
        pytest.approx(400 / 7050),
    )
    with pytest.raises(AssertionError, match="columns are off by one, moved left"):
        leds.expect_image([[255 * (x == 6 + y) for x in range(32)] for y in range(3)])


@cocotb.test()
async def rows_without_a_panel(dut):
    leds = await attach(dut, row=[dut.rgb[0], "rgb[2]"])
    await show(dut, "1" * 16)
    for signal, value in ((dut.led_oe_n, 0), (dut.rgb, 0b101), (dut.rgb, 0b100), (dut.led_oe_n, 1)):
        signal.value = value
        await Timer(200, "ns")
    assert [each.message[:22] for each in leds.findings()] == ["row 3 changes to row 2"]
    with pytest.raises(InputError, match="needs a panel"):
        leds.image()


@cocotb.test()
async def rows_on_the_extra_register(dut):
    leds = await attach(dut, panel="matrix:16x2", extra_bits=8, row_select_n="extra[1:0]", strict=True)
    for row in (0, 1) * 3:
        await show(dut, f"{0xFF ^ 1 << row:08b}{0x8000 >> row:016b}")
    leds.save_image("pictures/seen.png")
    assert np.array(Image.open("pictures/seen.png")).tolist() == (255 * np.eye(2, 16)).tolist()


@cocotb.test()
async def rows_on_a_register_of_their_own(dut):
    options = {"row_clk": "rgb[0]", "row_data": "~rgb[1]", "row_settle_ps": 200_000}
    leds = await attach(dut, panel="matrix:16x2", waive="row_settle", strict=True, **options)
    for row in (0, 1) * 3:
        dut.rgb.value = row << 1
        await show(dut, f"{0x8000 >> row:016b}", select_n=row << 1 | 1)
    leds.expect_image(255 * np.eye(2, 16))
    assert {(each.rule, each.measured) for each in leds.findings()} == {("row_settle", 150_000)}


@cocotb.test()
async def inverters_before_every_pin(dut):
    names = {pin: f"~led_{pin}" for pin in ("clk", "sdi", "le", "oe_n", "sdo")}
    host = Host(LedBus(dut, **names), Chain())
    await Timer(1, "ns")
    leds = LedChain(dut, **names, waive="key_pulse", strict=True)
    leds.inject(1, 5)
    await Timer(1, "us")
    assert [str(pin.value) for pin in (dut.led_clk, dut.led_le, dut.led_oe_n, dut.led_sdo)] == list("1101")
    host.write_nowait(0x1234)
    assert (await leds.next_frame()).data == 0x1234
    assert (await host.detect()).faults == [Led(1, 5)]


@cocotb.test(expect_fail=True)
async def a_fault_of_every_lane(dut):
    await attach(dut, sdi="rgb", sdo=None)
    for _ in range(16):
        dut.led_clk.value, dut.rgb.value = 1, ~dut.rgb.value
        await Timer(50, "ns")
        dut.led_clk.value = 0
        await Timer(50, "ns")


@cocotb.test()
async def another_register_before_the_chips(dut):
    leds = await attach(dut, extra_bits=8, extra_at="near", strict=True)
    await show(dut, f"{0x123456:024b}")
    leds.expect_frame(0x1234)
    assert await show(dut, "0" * 24) == f"{0x123456:024b}"


@cocotb.test()
async def a_shared_bus(dut):
    leds = await attach(dut, shared_bus=True, strict=True)
    await show(dut, f"{0x123456:024b}")
    leds.expect_frame(0x3456)


@cocotb.test()
async def a_look_alike(dut):
    leds = await attach(dut, part=LOOK_ALIKE, chips=2, strict=True)
    await show(dut, f"{0xABC123:024b}")
    leds.expect_frame([0x123, 0xABC])
    assert (await show(dut, "0" * 24), leds.duty()[2, 11] > 0) == (f"{0xABC123:024b}", True)
    with pytest.raises(AssertionError, match="observed 000 000"):
        leds.expect_frame(1)
    with pytest.raises(InputError, match="has no detection"):
        leds.inject(1, 0)
    with pytest.raises(InputError, match="no electrical figures"):
        LedChain(dut, "led", part=LOOK_ALIKE, board=Board())
