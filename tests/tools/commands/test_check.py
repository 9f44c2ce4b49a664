"""`stpdp05 check`: pins, options, SDO, and real captures where they are at hand."""

from xml.etree import ElementTree

import pytest

from stpdp05 import Chain, Colours
from stpdp05.model.activity import Surroundings
from stpdp05.model.reference import Reference
from stpdp05.model.register import ONE
from stpdp05.parts import layout
from stpdp05.pins import ALL_ENABLES, CLK, IDLE, SDI, SDO
from stpdp05.traffic.edges import Edge
from stpdp05.traffic.trace import Block

import writers
from support import CAPTURES, NS, US, check, command, frames, host, refusal, rows_of


def simple(*words):
    program = host(clock_hz=1e7)
    for word in words:
        program.write(word)
        program.set(ALL_ENABLES, 0, 0)
    return rows_of(program)


def with_sdo(rows, chain, good, delay):
    """The rows with the SDO of a chain whose healthy channels are `good`."""
    reference = Reference(chain)
    reference.surround(Surroundings(0, good, 0))
    activity = reference.run(Block.of(rows))
    launches = activity.edges.times(Edge(CLK, rising=not chain.profile.sdo_on_falling_edge))
    moves = {
        time + delay: SDO * (level == ONE)
        for time, level in zip(launches.tolist(), activity.sdo[1:].tolist(), strict=True)
    }
    inputs, merged, level, sdo = {time: level for time, level, _ in rows}, [], 0, 0
    for time in sorted({*inputs, *moves}):
        level, sdo = inputs.get(time, level), moves.get(time, sdo)
        merged.append((time, level | sdo, 0))
    return merged


@pytest.fixture
def saved(tmp_path):
    def save(text, name="a.vcd"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("part", "chips", "delay"),
    [
        ("stp16dp05", 1, 0),
        ("stp16dp05", 1, 38 * NS),
        ("stp16dp05-r1", 2, 25 * NS),
        ("stp24dp05-r4", 2, 20 * NS),
    ],
)
def test_detection_is_decoded_to_chip_and_channel(saved, monkeypatch, part, chips, delay):
    monkeypatch.setattr("stpdp05_tools.capture.text.PIECE_BYTES", 500)
    chain = Chain(part, chips)
    program = host(chain)
    program.write(0x5A5A)
    program.detect(0x5A5A)
    rows = with_sdo(rows_of(program), chain, (1 << chain.bits - 1) - 1 - 8, delay)
    result = check(saved(writers.vcd(rows, chain.profile.pin_names)), "--part", part, "--chips", chips)
    low, high = ("R4", "B8") if "24" in part else (3, 15)
    assert [each["detected"] for each in result["detections"]] == [
        [{"chip": 1, "channel": low}, {"chip": chips, "channel": high}]
    ]
    assert ([mode["mode"] for mode in result["modes"]], result["counts"]) == (["detection", "normal"], {})


def test_sdo_of_the_wrong_chain_length(saved):
    rows = with_sdo(simple(0x1234, 0xBEEF, 0x5A5A), Chain(chips=2), 0, 20 * NS)
    assert set(check(saved(writers.vcd(rows, (*writers.NAMES, "sdo"))))["counts"]) == {"sdo_mismatch"}


def test_colour_order_from_straps(saved):
    chain = Chain("stp24dp05")
    program = host(chain)
    program.detect(layout.pack(chain, Colours(red=1)))
    path = saved(writers.vcd(with_sdo(rows_of(program), chain, 0xFFFFFE, 20 * NS), (*writers.NAMES, "sdo")))
    for order, channel in (("BGR", "R1"), ("RGB", "B1")):
        assert check(path, "--part", "stp24dp05", "--order", order)["detections"][0]["detected"] == [
            {"chip": 1, "channel": channel}
        ]


def test_pins_by_usual_names_and_their_refusals(saved):
    text = writers.vcd(simple(0xBEEF))
    prefixed = (
        text.replace(" clk ", " led_sck ")
        .replace(" sdi ", " led_mosi ")
        .replace(" le ", " led_lat ")
        .replace(" oe_n ", " clk ")
    )
    assert frames(check(saved(prefixed))) == ["BEEF"]
    twice = saved(
        text.replace(
            "$upscope",
            '$scope module u $end $var wire 1 $ clk $end $var wire 1 " sdi $end $var wire 1 # le $end $var'
            " wire 2 % pair $end $upscope $end $upscope",
        )
    )
    assert "clk is ambiguous between #1 top.clk, #5 top.u.clk" in refusal("check", twice)
    assert frames(check(twice, "--pins", "CLK=top.clk, sdi=SDI, le=le")) == ["BEEF"]
    for pins, words in (
        ("clk=clk", "'clk' is ambiguous"),
        ("clk=sck", "no signal is called 'sck'; the file has #1 top.clk, #2 top.sdi"),
        ("clk=pair", "one bit of #8 top.u.pair[1:0]"),
        ("clk=pair[2]", "one bit"),
        ("dm_n=1", "unknown pin 'dm_n'"),
        ("clk", "write it like"),
        ("clk=1,clk=2", "twice"),
        ("clk=1,sdi=1,le=3", "three different"),
    ):
        assert words in refusal("check", twice, "--pins", pins)


def test_no_clock_edges_is_no_pass(saved):
    assert check(saved(writers.vcd([(0, IDLE, 0), (US, IDLE | SDI, 0)])))["counts"] == {"no_activity": 1}


def test_a_still_sdi_is_remarked_on(saved):
    notes = [" ".join(check(saved(writers.vcd(simple(word))))["notes"]) for word in (0, 1)]
    assert ["SDI never changed" in text for text in notes] == [True, False]


def test_from_and_to(saved):
    path = saved(writers.vcd(simple(0x1111, 0x2222, 0x3333, 0x4444)))
    result = check(path, "--from", "2us", "--to", "6.5us", "--strict")
    assert (frames(result)[1:], result["verdict"]) == (["2222", "3333"], "passed")
    assert "no samples" in refusal("check", path, "--from", "1s")
    assert "no samples" in refusal("check", path, "--to", "-1us")
    assert "write it like" in refusal("check", path, "--to", "5")


def test_glitches_are_dropped_and_counted(saved):
    rows = simple(0xBEEF)
    glitches = [
        (time + at, level ^ CLK * (at == 10 * NS), 0)
        for time, level, _ in rows[3:5]
        for at in (10 * NS, 12 * NS)
    ]
    path = saved(writers.vcd(sorted(rows + glitches)))
    assert "t_wclk" in check(path, "--glitch", "1.999ns")["counts"]
    cleaned = check(path, "--glitch", "2ns")
    assert (frames(cleaned), cleaned["counts"], cleaned["setup"]["glitches_dropped"]) == (["BEEF"], {}, 2)


def test_strict_waive_and_reports(saved, tmp_path):
    path = saved(writers.vcd(simple(1)))
    assert [
        command("check", path, "--chips", 2, *more)[0]
        for more in ([], ["--strict"], ["--strict", "--waive", "frame_length"])
    ] == [0, 1, 0]
    status, out, _ = command(
        "check", path, "--sample-rate", "10MHz", "--junit", tmp_path / "a.xml", "--html", tmp_path / "a.html"
    )
    assert (status, out.splitlines()[-1].partition(":")[0]) == (1, "INCONCLUSIVE")
    assert ElementTree.parse(tmp_path / "a.xml").getroot().get("errors") == "1"
    assert "is the input" in refusal("check", path, "--html", path)
    assert "No such file" in refusal("check", tmp_path / "missing.vcd")


def test_an_analyzers_vcd_is_sampled(saved):
    text = writers.vcd(simple(1), version="libsigrok 0.5.2").replace(
        "$timescale", "$comment Acquisition with 4/8 channels at 100 MHz $end $timescale"
    )
    assert check(saved(text))["setup"]["sample_ps"] == 10 * NS


# Public logic-analyzer files, which the project does not carry.
real = pytest.mark.skipif(
    not CAPTURES.is_dir(), reason="set STPDP05_CAPTURES to a folder of the public captures"
)
SPI = ("--pins", "clk=CLK,sdi=MOSI,le=CS#")


def errors(result):
    return {finding["rule"] for finding in result["findings"] if finding["severity"] == "error"}


@real
def test_real_hub75():
    options = (CAPTURES / "hub75.sr", "--chips", 2, "--pins", "clk=CLK,sdi=R1,le=LATCH,oe_n=#OE")
    result = check(*options, "--to", "9.99ms")
    assert (result["frames"][0]["clocks"], frames(result)[1:]) == (
        0,
        (CAPTURES / "hub75.R1.words").read_text().split(),
    )
    assert not errors(result)
    assert check(*options, "--to", "9.99ms", "--vdd", 5)["verdict"] == "passed"
    assert "t_wen" in errors(check(*options, "--to", "9.99ms", "--part", "stp16dp05-r4"))
    assert errors(check(*options))
    assert "ambiguous" in refusal("check", CAPTURES / "hub75.sr", "--pins", "clk=NC,sdi=R1,le=LATCH")


@real
def test_real_max7219():
    result = check(CAPTURES / "max7219.sr", *SPI)
    assert [frame["data"] for frame in result["frames"] if frame["clocks"]][:5] == [
        "09FF",
        "0A04",
        "0B07",
        "0C01",
        "0F01",
    ]
    assert [finding["measured"] for finding in result["findings"] if finding["rule"] == "frame_length"] == [
        8,
        24,
    ]


@real
@pytest.mark.parametrize("mode", range(4))
def test_real_spi_modes(mode):
    result = check(CAPTURES / f"spi_0x5a_cpol{mode >> 1}_cpha{mode & 1}.sr", *SPI)
    clean = mode in (0, 3)
    assert (
        result["verdict"] == "passed",
        any("SPI mode" in finding["message"] for finding in result["findings"]),
    ) == (clean, not clean)
    assert not clean or frames(result)[-1] == "5A5A"


@real
def test_real_595_with_glitches():
    result = check(CAPTURES / "logic2_74hc595.csv", "--glitch", "100ns")
    assert (set(result["counts"]), result["setup"]["glitches_dropped"]) == ({"clock_while_latch_open"}, 5)
    assert 62_500 <= result["setup"]["sample_ps"] <= 64_000


@real
@pytest.mark.slow
def test_real_flood_stays_readable():
    status, out, _ = command(
        "check", CAPTURES / "icn2053_panel.sr", "--chips", 4, "--pins", "clk=CLK,sdi=R1,le=LAT,oe_n=OE"
    )
    assert (status, "1071857 clocks" in out, len(out.splitlines()) < 60) == (1, True, True)


@real
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ti_tlc5620_one_change.sr", []),
        ("scanalogic2.csv", ["--pins", "clk=CH2 CH 2,sdi=1,le=3"]),
        ("chronovu_la8.vcd", ["--pins", "clk=Channel_3,sdi=Channel_1,le=Channel_7"]),
        ("no_header.csv", ["--pins", "clk=1,sdi=2,le=3"]),
        ("no_time_column.csv", ["--pins", "clk=9,sdi=10,le=11", "--sample-rate", "1MHz"]),
    ],
)
def test_real_formats(name, options):
    setup = check(CAPTURES / name, *options)["setup"]
    assert setup["clocks"] > 0 and setup["sample_ps"] > 0
