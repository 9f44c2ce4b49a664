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
        (["--panel", "hub75:32x8"], "scans 4 rows: give the pins row"),
        (["--panel", "hub75:32x4", "--pins", PINS, "--expect", "missing.png"], "No such file"),
        (["--pins", "clk=clk,sdi=sdi[7:0],le=le"], "one bit or more"),
        (["--pins", "clk=clk,sdi=sdi,le=le,sdo=row"], "6 lanes and sdo has 1"),
        (["--panel", "hub75:32x4/3"], "2 rows cannot be folded into a scan of 3"),
        (["--panel", "hub75:32x8/2,block=5"], "cannot be cut into blocks of 5"),
        (["--panel", "hub75:32x8/2,first=left"], "valid: block=8, first=lower, first=upper"),
        (["--panel", "hub75:32x8,block=4"], "needs a folded panel"),
        (["--panel", "hub12:32x32"], "has 16 rows, not 32"),
        (["--pins", "clk=clk,sdi=sdi,le=le,row_clk=row"], "need row_clk, row_data and a panel"),
        (["--pins", "clk=clk,sdi=sdi,le=le,row=extra[8]", "--extra-bits", 8], "no output 8; valid: 0 to 7"),
        (["--pins", PINS, "--row-settle=-1ns"], "must not be negative"),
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


def picture_of(scanner, tmp_path, panel, pins, *options):
    path = saved(tmp_path, scanner.vcd())
    result = check(path, "--panel", panel, "--pins", pins, "--png", tmp_path / "a.png", "--strict", *options)
    assert result["verdict"] == "passed", result["counts"]
    return np.array(Image.open(tmp_path / "a.png"))


def test_a_p10_module_with_its_inverters(tmp_path):
    """Each byte column sends rows 12, 8, 4 and 0 in turn, as the module's Arduino libraries do."""
    picture, scanner = np.random.default_rng(4).integers(0, 2, (16, 32)), Scanner(row=2)
    for row in (0, 1, 2, 3) * 2:
        bits = [picture[row + below, x : x + 8] for x in range(0, 32, 8) for below in (12, 8, 4, 0)]
        scanner.show(np.concatenate(bits)[np.newaxis], row, 400 * NS)
    scanner.invert("sdi", "oe_n", "clk", "le", "row")
    pins = "clk=~clk,sdi=~sdi,le=~le,oe_n=~oe_n,row=~(row[0],row[1])"
    assert (picture_of(scanner, tmp_path, "hub12:32x16", pins, "--vdd", 5) == 255 * picture).all()


def test_a_signal_whose_name_begins_with_a_tilde_is_not_inverted(tmp_path):
    scanner = Scanner()
    scanner.show(np.ones((1, 16), int), 0, 400 * NS)
    path = saved(tmp_path, scanner.vcd().replace("oe_n $end", "~OE $end"))
    results = [check(path, "--pins", f"clk=clk,sdi=sdi,le=le,oe_n={name}") for name in ("~OE", "~~OE")]
    assert [each["counts"] for each in results] == [{}, {"enable_before_first_latch": 1}]


def test_a_fold_and_its_mistaken_twin(tmp_path):
    picture, scanner = np.random.default_rng(5).integers(0, 2, (4, 16)), Scanner(row=1)
    for row in (0, 1) * 3:
        bits = [picture[row + below, x : x + 4] for x in range(0, 16, 4) for below in (0, 2)]
        scanner.show(np.concatenate(bits)[np.newaxis], row, 400 * NS)
    assert (picture_of(scanner, tmp_path, "matrix:16x4/2,block=4,first=upper", PINS) == 255 * picture).all()
    path = saved(tmp_path, scanner.vcd())
    result = check(path, "--panel", "matrix:16x4/2", "--pins", PINS, "--expect", tmp_path / "a.png")
    assert "It matches when the host has another fold: /2,block=4,first=upper." in result["message"]
    assert "add /2 to its size" in refusal("check", path, "--panel", "matrix:16x4", "--pins", PINS)


@pytest.mark.parametrize("has_latch", [False, True])
@pytest.mark.parametrize("start_us", [0, 13])
def test_rows_on_a_register_of_their_own(tmp_path, has_latch, start_us):
    """With a latch it shifts while the last row is lit. A capture may begin with its one anywhere."""
    picture, scanner = (
        np.random.default_rng(6).integers(0, 2, (4, 16)),
        Scanner(row_clk=1, row_data=1, row_le=1),
    )
    for row in (0, 1, 2, 3) * 5:
        scanner.set(40 * NS, row_data=int(row == 0))
        scanner.set(40 * NS, row_clk=1)
        scanner.set(40 * NS, row_clk=0)
        scanner.set(100 * NS, oe_n=1)
        scanner.shift(picture[row].tolist())
        scanner.latch(row_le=1)
        scanner.set(2000 * NS, row_le=0, oe_n=0)
        scanner.set(100 * NS, oe_n=int(not has_latch))
    pins = "clk=clk,sdi=sdi,le=le,oe_n=oe_n,row_clk=row_clk,row_data=row_data" + ",row_le=row_le" * has_latch
    assert (
        picture_of(scanner, tmp_path, "matrix:16x4", pins, "--from", f"{start_us}us") == 255 * picture
    ).all()


@pytest.mark.parametrize("extra_at", ["far", "near"])
@pytest.mark.parametrize(
    ("rows", "byte_of"),
    [
        ("row_select=extra", lambda row: 1 << row),
        ("row_select_n=extra[4:7]", lambda row: 0xFF ^ 0x80 >> row),
        ("row_select=~extra[3:0]", lambda row: 0xFF ^ 1 << row),
        ("row=extra[5],extra[2]", lambda row: row % 2 << 5 | row // 2 << 2),
    ],
)
def test_rows_on_the_extra_register(tmp_path, extra_at, rows, byte_of):
    picture, scanner = np.random.default_rng(7).integers(0, 2, (4, 16)), Scanner()
    for row in (0, 1, 2, 3) * 2:
        parts = [list(map(int, f"{byte_of(row):08b}")), picture[row].tolist()]
        scanner.show(np.concatenate(parts if extra_at == "far" else parts[::-1])[np.newaxis], 0, 400 * NS)
    options = ["--extra-bits", 8, "--extra-at", extra_at]
    pins = f"clk=clk,sdi=sdi,le=le,oe_n=oe_n,{rows}"
    assert (picture_of(scanner, tmp_path, "matrix:16x4", pins, *options) == 255 * picture).all()


def test_the_limit_on_the_rows_settling(dump):
    assert check(dump, "--pins", PINS, "--chips", 2, "--row-settle", "161ns")["counts"] == {"row_settle": 3}


def test_sdi_that_moves_with_clk_puts_the_picture_in_doubt(tmp_path):
    scanner = Scanner(lanes=6)
    for bit in (63, 0) * 8:
        scanner.set(50 * NS, clk=1, sdi=bit)
        scanner.set(50 * NS, clk=0)
    scanner.latch()
    scanner.light(400 * NS)
    _, out, _ = command("check", saved(tmp_path, scanner.vcd()), "--panel", "hub75:16x2")
    assert ("in doubt: SDI moves with CLK" in out, "; the picture is in doubt" in out) == (True, True)
    assert (out.count("SDI only ever moves"), "every lane: SDI only ever moves" in out) == (1, True)
