"""`stpdp05 check` with lanes, rows, panels, other chains and look-alikes."""

import json

import numpy as np
import pytest
from PIL import Image

from formats import saved
from scanning import NS, Scanner, hub75_levels
from support import CAPTURES, ROOT, check, command, frames, refusal

PICTURE = np.random.default_rng(2).integers(0, 16, (4, 32, 3))
PINS = "clk=clk,sdi=sdi,le=le,oe_n=oe_n,row=row"
LOOK_ALIKE = ROOT / "tests/look_alike.toml"


@pytest.fixture
def dump(tmp_path):
    scanner = Scanner(lanes=6, row=1)
    for _ in range(2):
        scanner.scan(hub75_levels(PICTURE))
    return saved(tmp_path, scanner.vcd())


@pytest.mark.parametrize("sdi", ["sdi", "sdi[5:0]", "sdi[0],sdi[1],sdi[2],sdi[5:3]", "sdi[2:0]+sdi[5:3]"])
def test_the_picture_as_a_png(dump, tmp_path, sdi):
    result = check(
        dump, "--panel", "hub75:32x4", "--pins", PINS.replace("=sdi", f"={sdi}"), "--png", tmp_path / "a.png"
    )
    assert (np.array(Image.open(tmp_path / "a.png")) == 17 * PICTURE).all()
    assert (result["verdict"], result["setup"]["chips"], len(result["children"])) == ("passed", 2, 6)
    assert result["setup"]["panel"]["refresh_hz"] == pytest.approx(1e9 / (2 * (4 * (32 * 80 + 320) + 6000)))


def test_a_wrong_picture_fails_and_the_saved_result_shows_all_three(dump, tmp_path):
    Image.fromarray((17 * PICTURE[:, ::-1]).astype(np.uint8)).save(tmp_path / "meant.png")
    options = ["--panel", "hub75:32x4", "--pins", PINS, "--expect", tmp_path / "meant.png"]
    status, out, _ = command("check", dump, *options)
    assert (status, "It matches when it is mirrored left to right" in out) == (1, True)
    assert check(dump, *options, "--tolerance", 254)["verdict"] == "passed"
    (tmp_path / "a.json").write_text(json.dumps(check(dump, *options)))
    assert command("report", tmp_path / "a.json", "--html", tmp_path / "a.html")[0] == 1
    assert all(
        f'<img alt="{name}"' in (tmp_path / "a.html").read_text()
        for name in ("expected", "seen", "difference")
    )
    assert "is the input" in refusal("check", dump, *options, "--png", tmp_path / "meant.png")


def test_lanes_without_a_panel(tmp_path):
    scanner = Scanner(lanes=2)
    scanner.shift([0b01] * 15)
    scanner.set(40 * NS)
    scanner.set(2 * NS, clk=1)
    scanner.set(40 * NS, sdi=0b11)
    scanner.latch(clk=0)
    scanner.light(50 * NS)
    path = saved(tmp_path, scanner.vcd())
    result = check(path, "--pins", "clk=clk,sdi=sdi,le=le,oe_n=oe_n")
    assert [each["counts"] for each in (result, *result["children"])] == [{"t_wen": 1}, {}, {"t_hold_d": 1}]
    assert [frames(lane) for lane in result["children"]] == [["FFFF"], ["0000"]]
    _, out, _ = command("check", path, "--pins", "clk=clk,sdi=sdi,le=le", "--waive", "t_wen")
    assert ("FFFF 0000 (16 clocks)" in out, "lane 1: SDI hold" in out, "FAILED" in out) == (True, True, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--png", "a.png"], "needs a panel"),
        (["--panel", "hub75:32x4", "--chips", 3], "has 2 chips in each chain, not 3"),
        (["--panel", "hub75:32x4"], "scans 2 rows: give the pins row"),
        (["--panel", "hub75:32x4", "--pins", PINS, "--expect", "missing.png"], "No such file"),
        (["--pins", "clk=clk,sdi=sdi[7:0],le=le"], "one bit or more"),
        (["--pins", "clk=clk,sdi=sdi,le=le,sdo=row"], "6 lanes and sdo has 1"),
        (["--pins", PINS, "--extra-at", "both"], "valid: far, near"),
    ],
)
def test_refused(dump, options, words):
    assert words in refusal("check", dump, *options)


def test_other_chains(tmp_path):
    scanner = Scanner()
    scanner.shift(map(int, f"{0x123456:024b}"))
    scanner.latch()
    scanner.light(400 * NS)
    path = saved(tmp_path, scanner.vcd())
    for options, data in (
        (["--extra-bits", 8], "3456"),
        (["--extra-bits", 8, "--extra-at", "near"], "1234"),
        (["--shared-bus"], "3456"),
    ):
        result = check(path, *options)
        assert (frames(result), result["counts"]) == ([data], {})


def test_a_look_alike_is_judged_by_its_table_and_the_result_holds_it(tmp_path):
    scanner, part = Scanner(), tmp_path / "my_part.toml"
    scanner.shift(map(int, f"{0xABC:012b}"))
    scanner.latch()
    part.write_text(LOOK_ALIKE.read_text())
    result = check(saved(tmp_path, scanner.vcd()), "--part", part)
    assert (frames(result), result["counts"]) == (["ABC"], {"f_clk": 11})
    assert result["setup"]["part_table"]["timing"]["t_hold_d"] == "7.5ns"
    part.unlink()
    (tmp_path / "a.json").write_text(json.dumps(result))
    assert "Example 12 x1" in command("report", tmp_path / "a.json", "--html", tmp_path / "a.html")[1]
    assert "No such file" in refusal("check", tmp_path / "capture", "--part", part)


def test_what_else_a_look_alike_can_and_cannot_do():
    status, out, _ = command("limits", "--part", LOOK_ALIKE, "--chips", 2, "--clock", "9MHz")
    assert (status, "Highest clock      8 MHz" in out, "Current" in out) == (1, True, False)
    assert "no electrical figures" in refusal("limits", "--part", LOOK_ALIKE, "--rext", "1k")
    assert "a look-alike has none" in refusal("sim", "--part", LOOK_ALIKE)
    assert "no look-alike" in refusal("constraints", "--part", LOOK_ALIKE, "--clock", "60MHz")
    assert command("sources", "--part-template")[1].endswith("look_alike.toml\n")


@pytest.mark.skipif(not CAPTURES.is_dir(), reason="set STPDP05_CAPTURES to a folder of the public captures")
def test_a_real_panel(tmp_path):
    """It has eleven bit planes, of which the shortest is lit for 130 ns."""
    pins = "clk=CLK,sdi=R1,G1,B1,R2,G2,B2,le=LATCH,oe_n=#OE,row=A,B,C,D"
    options = [
        "--panel",
        "hub75:32x32",
        "--vdd",
        5,
        "--to",
        "9.99ms",
        "--pins",
        pins,
        "--png",
        tmp_path / "a.png",
    ]
    result = check(CAPTURES / "hub75.sr", *options)
    assert (result["counts"], result["setup"]["panel"]["refresh_hz"]) == ({}, pytest.approx(226.4, abs=0.1))
    assert Image.open(tmp_path / "a.png").getpixel((0, 0)) == (49, 46, 23)
