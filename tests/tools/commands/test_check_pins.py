"""Which signals of a dump are taken for the pins, where names alone would mislead."""

import numpy as np
import pytest
from PIL import Image

from formats import saved
from scanning import NS, Scanner, hub75_levels
from support import check, command, frames, refusal


def dump(tmp_path, scanner, signals):
    """`signals` has a width and a function of the time and the pins for each path."""
    scanner.set()
    lines, times = ["$timescale 1ps $end"], range(0, scanner.time + 1, 20 * NS)
    for path, (width, _value) in signals.items():
        *scopes, name = path.split(".")
        lines += [*(f"$scope module {each} $end" for each in scopes), f"$var wire {width} {path} {name} $end"]
        lines += ["$upscope $end"] * len(scopes)
    lines.append("$enddefinitions $end")
    pins = None
    for time in times:
        pins = scanner.rows.get(time, pins)
        lines += [f"#{time}", *(f"b{value(time, pins):b} {path}" for path, (_, value) in signals.items())]
    return saved(tmp_path, "\n".join(lines) + "\n")


def pin(name, low=0, width=1):
    return width, lambda _time, pins: pins[name] >> low & 2**width - 1


SYSTEM_CLOCK, STEADY = (1, lambda time, _pins: time // (20 * NS) % 2), (1, lambda _time, _pins: 1)
WORD = 16, lambda time, _pins: 0xA5C3 + time // (2000 * NS)
RARE = {"sh_cp": pin("clk"), "ds": pin("sdi"), "st_cp": pin("le")}


def sent():
    scanner = Scanner()
    for _ in range(3):
        scanner.shift(map(int, f"{0xA5C3:016b}"))
        scanner.latch()
    return scanner


@pytest.mark.parametrize(
    "signals",
    [
        RARE | {"clk": SYSTEM_CLOCK, "data": WORD, "load": STEADY},
        RARE | {"data": STEADY},
        {f"{scope}.{name}": each for scope in ("tb", "tb.dut") for name, each in RARE.items()},
        {"clk": SYSTEM_CLOCK, "clk_out": pin("clk"), "mosi_o": pin("sdi"), "lat": pin("le")},
        {"clk": SYSTEM_CLOCK, "ledClk": pin("clk"), "ledData": pin("sdi"), "ledLatch": pin("le")},
    ],
)
def test_what_a_signal_does_decides(tmp_path, signals):
    assert frames(check(dump(tmp_path, sent(), signals))) == ["A5C3"] * 3


@pytest.mark.parametrize(
    ("signals", "words"),
    [
        (RARE | {"le": STEADY}, "le is ambiguous between"),
        (
            {"sclk": pin("clk"), "sdi": pin("sdi"), "le": pin("le"), "le_o": pin("clk")},
            "le is ambiguous between",
        ),
        (
            {"clk": SYSTEM_CLOCK, "clk_led": pin("clk"), "sdi": pin("sdi"), "le": pin("le")},
            "clk is ambiguous",
        ),
        ({"spi_sck": pin("clk"), "spi_mosi": pin("sdi"), "led_le": pin("le")}, "with one prefix and scope"),
        (RARE | {"data": (1, lambda time, _pins: time // (300 * NS) % 2)}, "sdi is ambiguous between"),
        (
            {"sck": pin("clk"), "data": WORD, "dout": pin("sdi"), "lat": pin("le")},
            "looks like the design's own",
        ),
    ],
)
def test_in_doubt_it_asks(tmp_path, signals, words):
    assert words in refusal("check", dump(tmp_path, sent(), signals))


def test_a_port_and_its_wire_are_one_signal(tmp_path):
    path = dump(
        tmp_path,
        sent(),
        {f"{scope}.{name}": each for scope in ("tb.dut", "tb") for name, each in RARE.items()},
    )
    assert check(path, "--pins", "clk=sh_cp,sdi=ds,le=st_cp")["setup"]["pins"]["sdi"] == "tb.ds"


def test_a_dead_port_is_judged_and_not_the_inner_wire_that_moves(tmp_path):
    outer = {"top.led_clk": pin("clk"), "top.led_sdi": pin("sdi"), "top.led_le": (1, lambda *_: 0)}
    inner = {f"top.u.{name}": each for name, each in RARE.items()}
    assert check(dump(tmp_path, sent(), outer | inner))["counts"] == {"no_frame": 1}
    result = check(dump(tmp_path, sent(), {"top.gpio": WORD} | inner))
    assert "the way from top.u to the design's own pins" in result["setup"]["not_checked"]


@pytest.mark.parametrize(
    ("signals", "doubted"),
    [
        ({"sck": pin("clk"), "data": pin("sdi"), "dout": pin("sdi"), "lat": pin("le")}, "data is SDI"),
        ({"clk": SYSTEM_CLOCK, "cp": pin("clk"), "sdi": pin("sdi"), "le": pin("le")}, "clk is CLK"),
        ({"clk": pin("clk"), "data": pin("sdi"), "load": pin("le")}, None),
        ({"clk": pin("clk"), "sdi": pin("sdi"), "le": pin("le"), "busy": STEADY}, None),
    ],
)
def test_a_pin_that_may_be_an_input_is_named_in_the_verdict(tmp_path, signals, doubted):
    unchecked = check(dump(tmp_path, sent(), signals))["setup"]["not_checked"]
    wanted = [f"that {doubted} (it looks like an input, so name the pin)"] if doubted else []
    assert [each for each in unchecked if "an input" in each] == wanted


@pytest.mark.parametrize(
    ("signals", "doubt"),
    [
        ({"oe_n": pin("le"), "OE": pin("clk")}, "that oe_n is OE_N (OE may be"),
        ({"led_clk": SYSTEM_CLOCK, "led_sdi": pin("le")}, "that sh_cp is CLK (led_clk may be"),
        ({"led_clk": pin("clk"), "flash_clk": SYSTEM_CLOCK}, None),
    ],
)
def test_a_signal_that_lost_only_by_its_name_is_named_in_the_verdict(tmp_path, signals, doubt):
    unchecked = ", ".join(check(dump(tmp_path, sent(), RARE | signals))["setup"]["not_checked"])
    assert doubt in unchecked if doubt else "may be" not in unchecked


def test_address_lines_are_spelled_alike(tmp_path):
    lines = {"b": pin("sdi"), "A": STEADY, "B": STEADY, "b_": pin("le")}
    result = check(dump(tmp_path, sent(), RARE | lines), "--panel", "matrix:16x4")
    assert result["setup"]["pins"]["row"] == "A B"


def test_a_bare_address_beside_a_vector_with_the_prefix(tmp_path):
    signals = {f"hub_{name}": pin(name) for name in ("clk", "sdi", "le")}
    path = dump(tmp_path, sent(), signals | {"addr": (2, WORD[1]), "hub_line": (2, WORD[1])})
    assert "row is ambiguous" in refusal("check", path, "--panel", "matrix:16x4")


def test_an_sdo_that_the_bench_ties_low(tmp_path):
    result = check(dump(tmp_path, sent(), RARE | {"sdo": (1, lambda *_: 0)}))
    assert (set(result["counts"]), "SDO never changed" in result["notes"][0]) == ({"sdo_mismatch"}, True)


def test_an_sdi_that_never_changes_is_not_checked(tmp_path):
    path = dump(tmp_path, sent(), RARE | {"ds": STEADY})
    assert "not checked: SDI's timing (it never changed)" in command("check", path)[1]


@pytest.mark.parametrize(
    "lanes",
    [
        {name: pin("sdi", bit) for bit, name in enumerate(["R1", "G1", "B1", "R2", "G2", "B2"])},
        {f"hub_{name}": pin("sdi", bit) for bit, name in enumerate(["r0", "g0", "b0", "r1", "g1", "b1"])},
        {"rgb0": pin("sdi", 0, 3), "rgb1": pin("sdi", 3, 3)},
        {"hub_rgb": pin("sdi", 0, 6)},
        {
            name: (2, lambda _, pins, n=n: pins["sdi"] >> n & 1 | pins["sdi"] >> n + 2 & 2)
            for n, name in enumerate("rgb")
        },
    ],
)
@pytest.mark.parametrize(
    "rows",
    [
        {"A": pin("row"), "B": pin("row", 1)},
        {"hub_addr": pin("row", 0, 2), "addr": WORD},
        {"row": pin("row", 0, 2)},
    ],
)
def test_a_panels_usual_names(tmp_path, lanes, rows):
    picture, scanner = np.random.default_rng(8).integers(0, 16, (8, 16, 3)), Scanner(lanes=6, row=2)
    scanner.scan(hub75_levels(picture))
    controls = {"clk": SYSTEM_CLOCK, "hub_clk": pin("clk"), "hub_lat": pin("le"), "hub_oe": pin("oe_n")}
    check(
        dump(tmp_path, scanner, controls | lanes | rows), "--panel", "hub75:16x8", "--png", tmp_path / "a.png"
    )
    assert (np.array(Image.open(tmp_path / "a.png")) == 17 * picture).all()
