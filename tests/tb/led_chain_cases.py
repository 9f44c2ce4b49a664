"""cocotb tests of `LedChain`. Those named `fails_` must fail; test_led_chain.py reads the results."""

import random
from dataclasses import replace

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.stpdp05 import (
    Board,
    Chain,
    Colours,
    Fault,
    Host,
    HostTiming,
    InputError,
    Led,
    LedBus,
    LedChain,
)
from stpdp05.parts.profiles import PROFILES


async def attach(dut, part="stp16dp05", chips=1, clock_hz=None, timing=None, **options):
    chain = Chain(part, chips, options.get("vdd", 3.3))
    host = Host(
        LedBus.from_prefix(dut, "led"),
        chain,
        replace(HostTiming.for_chain(chain, clock_hz), **(timing or {})),
    )
    await Timer(1, "us")
    leds = LedChain(dut, "led", part=part, chips=chips, **options)
    await Timer(1, "us")
    return host, leds


async def clock(dut, count=1, sdi=0, le=0, oe_n=1):
    """10 MHz. Returns SDO from just before each rising edge."""
    heard = 0
    for _ in range(count):
        dut.led_sdi.value, dut.led_le.value, dut.led_oe_n.value = sdi, le, oe_n
        await Timer(50, "ns")
        heard = heard << 1 | int(dut.led_sdo.value)
        dut.led_clk.value = 1
        await Timer(50, "ns")
        dut.led_clk.value = 0
    return heard


async def set_pin(pin, level, ns=100):
    pin.value = level
    await Timer(ns, "ns")


async def latch(dut):
    await set_pin(dut.led_le, 1)
    await set_pin(dut.led_le, 0)


async def key(dut, enter):
    for at in range(5):
        await clock(dut, oe_n=int(at != 1), le=int(enter and at == 3))


@cocotb.test()
async def x_before_reset(dut):
    leds = LedChain(dut, "led", sdo=None)
    await Timer(50, "ns")
    host = Host(LedBus.from_prefix(dut, "led"), Chain())
    await Timer(1, "us")
    await host.write(0x1234)
    leds.expect_frame(0x1234)


@cocotb.test()
@cocotb.parametrize(part=[cocotb.Param(name, name) for name in PROFILES], chips=[1, 3])
async def any_profile(dut, part, chips):
    host, leds = await attach(dut, part, chips, strict=True, waive="cascade_hold")
    names = [f"{colour}{n}" for colour in "RGB" for n in range(1, 9)] if "24" in part else range(16)
    faults = sorted(random.sample([Led(chip + 1, name) for chip in range(chips) for name in names], 5))
    for led in faults:
        leds.inject(*led, random.choice(list(Fault)))
    words = [random.getrandbits(len(names)) for _ in range(chips)]
    await host.write(words)
    assert sorted((await host.detect()).faults) == faults
    leds.inject(*faults[0], None)
    assert sorted((await host.detect()).faults) == faults[1:]
    assert leds.frames()[-1].words == words


@cocotb.test()
async def colours_by_name(dut):
    straps = dict.fromkeys(("df0", "df1", "oe_g_n", "oe_b_n", "dm_n", "dg_n"))
    host, leds = await attach(dut, "stp24dp05", order="rgb", strict=True, **straps)
    await host.configure(order="RGB")
    await host.write(Colours(red=1, blue=0x80))
    assert (leds.frames()[0].colours, leds.frames()[0].data) == ([Colours(1, 0, 0x80)], 0x800001)
    leds.inject(1, "g2")
    assert (await host.detect()).faults == [Led(1, "G2")]


@cocotb.test()
@cocotb.parametrize((("corner", "rise", "fall"), [("typ", 21_500, 25_500), ("max", 32_000, 38_000)]))
async def sdo_delay(dut, corner, rise, fall):
    await attach(dut, corner=corner, waive="frame_length")
    edges, moves = [], []

    async def note(trigger, times):
        while True:
            await trigger
            times.append(cocotb.simtime.get_sim_time("ps"))

    cocotb.start_soon(note(dut.led_clk.rising_edge, edges))
    cocotb.start_soon(note(dut.led_sdo.value_change, moves))
    await clock(dut, sdi=1)
    await clock(dut, 17)
    assert moves == [edges[15] + rise, edges[16] + fall]


@cocotb.test()
async def duty_cycles(dut):
    host, leds = await attach(dut)
    await host.write(0b011)
    leds.restart_duty()
    await host.dim(0.25, 1_000_000, cycles=400)
    await host.write(0b110)
    await host.dim(0.5, 1_000_000, cycles=400)
    assert [leds.duty()[1, channel] for channel in range(4)] == pytest.approx(
        [0.125, 0.375, 0.25, 0], abs=0.001
    )


@cocotb.test()
async def lanes_share_the_clock(dut):
    dut.sck.value, dut.lat.value, dut.rgb.value = 0, 0, 0
    leds = LedChain(dut, clk="sck", le=dut.lat, sdi="rgb", sdo="rgb_back")
    words = [0x8001, 0x1234, 0xFFFF]
    for bit in reversed(range(16)):
        await set_pin(dut.rgb, sum((word >> bit & 1) << lane for lane, word in enumerate(words)))
        await set_pin(dut.sck, 1)
        dut.sck.value = 0
    await set_pin(dut.lat, 1)
    dut.lat.value = 0
    assert (await leds.next_frame(lane=1)).data == 0x1234
    assert [leds.frames(lane)[0].data for lane in range(3)] == words
    assert dut.rgb_back.value == 0b101


@cocotb.test()
async def bad_arguments_fail_at_once(dut):
    for options, words in (
        ({"prefix": "lde"}, "found no signal for clk.*has: .*led_clk"),
        ({"le": "nope"}, "no signal 'nope'"),
        ({"clk": "rgb"}, "one bit wide"),
        ({"sdi": "rgb"}, "3 lanes"),
        ({"latch": "lat"}, "unknown pin 'latch'"),
        ({"part": "tlc5926"}, "unknown part"),
        ({"waive": ["all"]}, "unknown rule"),
        ({"order": "RGB"}, "colour order"),
    ):
        with pytest.raises(InputError, match=words):
            LedChain(dut, **{"prefix": "led", **options})
    host, leds = await attach(dut)
    await host.write(0)
    for call in (
        lambda: leds.inject(0, 0),
        lambda: leds.inject(1, 16),
        lambda: leds.inject(1, 0, "melted"),
        lambda: leds.frames(1),
    ):
        with pytest.raises(InputError, match="valid"):
            call()
    with pytest.raises(InputError, match="below t_wEN"):
        await host.dim(0.01, 1_000_000)
    with pytest.raises(AssertionError, match="no frame was latched within 1 us"):
        await leds.next_frame(timeout_ps=1_000_000)


@cocotb.test()
async def fails_without_ever_awaiting(dut):
    LedChain(dut, "led")


@cocotb.test()
async def fails_on_the_last_instant(dut):
    host, _ = await attach(dut)
    await host.write(1)
    await set_pin(dut.led_le, 1, ns=1)
    dut.led_le.value = 0
    await cocotb.triggers.ReadOnly()


@cocotb.test()
async def fails_on_a_warning_when_strict(dut):
    await attach(dut, strict=True)
    await clock(dut, 8)
    await latch(dut)


@cocotb.test()
async def waived(dut):
    host, _ = await attach(dut, timing={"latch_width": 1000}, waive=["t_wlat"])
    await host.write(1)


@cocotb.test()
async def glow_at_every_update(dut):
    host, _ = await attach(dut)
    await host.write(0)
    for _ in range(2):
        await clock(dut, 8, sdi=1, oe_n=0)
        await latch(dut)


@cocotb.test()
async def off_by_one_after_a_595(dut):
    _, leds = await attach(dut)
    await clock(dut, 16, sdi=1)
    await clock(dut, le=1)
    await set_pin(dut.led_le, 0)
    leds.expect_frame(0xFFFE)


@cocotb.test()
async def stray_clock_while_le_idles_high(dut):
    await attach(dut)
    await clock(dut, 16)
    await set_pin(dut.led_le, 1, ns=5000)
    await clock(dut, le=1, sdi=1)


@cocotb.test()
@cocotb.parametrize(first=["led_clk", "led_sdi"])
async def fails_in_the_wrong_spi_mode(dut, first):
    await attach(dut)
    for name in sorted(("led_clk", "led_sdi"), key=first.__ne__):
        dut[name].value = 1
    await Timer(1, "us")


@cocotb.test()
async def flash_at_boot(dut):
    host, _ = await attach(dut)
    await host.enable()
    await host.write(0)


@cocotb.test()
async def ghost_of_the_previous_row(dut):
    host, _ = await attach(dut, timing={"latch_recovery": 2000})
    await host.write(0xFF00)
    await host.write(0x00FF)
    await host.enable()


@cocotb.test()
async def garbage_while_dimming(dut):
    host, _ = await attach(dut)
    await host.write(0)
    await clock(dut, 12)
    await clock(dut, oe_n=0)
    await clock(dut, 1)
    await clock(dut, le=1)
    await clock(dut, 16)
    await latch(dut)


@cocotb.test()
async def fails_with_the_read_out_of_a_ti_part(dut):
    _, leds = await attach(dut)
    leds.inject(1, 3)
    leds.inject(1, 9)
    await key(dut, enter=True)
    await clock(dut, 16, sdi=1)
    await latch(dut)
    await clock(dut, 12, oe_n=0)
    status = await clock(dut, 16)
    await key(dut, enter=False)
    leds.expect_faults(status ^ 0xFFFF)


@cocotb.test()
async def fails_when_every_channel_reads_faulty(dut):
    host, _ = await attach(dut, timing={"detect_window": 500_000})
    assert len((await host.detect()).faults) == 16


@cocotb.test()
async def healthy_leds_read_as_shorted(dut):
    host, _ = await attach(dut, board=Board(led_supply=5, forward_voltage=2))
    assert len((await host.detect()).faults) == 16


@cocotb.test()
async def fails_at_30_mhz_into_a_cascade(dut):
    host, _ = await attach(dut, chips=2, clock_hz=30e6)
    await host.write(0x1234_5678)


@cocotb.test()
async def fails_when_the_second_clock_is_late(dut):
    host, _ = await attach(dut, chips=2, clock_hz=1e6, skew_ps=20_000)
    await host.write(0x1234_5678)


@cocotb.test()
@cocotb.parametrize(sent=[cocotb.Param([0x5678, 0x1234], "chips"), cocotb.Param([0x2C48, 0x1E6A], "bits")])
async def fails_with_reversed(dut, sent):
    host, leds = await attach(dut, chips=2)
    await host.write(sent)
    leds.expect_frame([0x1234, 0x5678])


@cocotb.test()
async def fails_at_5_volts(dut):
    host, _ = await attach(dut, vdd=5, board=Board(host_high=3.3))
    await host.write(1)


@cocotb.test()
async def runs_hot(dut):
    host, _ = await attach(
        dut, board=Board(current_ma=25, led_supply=12, forward_voltage=2.1, leds_in_series=4, ambient=50)
    )
    await host.write(0xFFFF)
