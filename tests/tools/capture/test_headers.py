"""Names and units are found above the data, and every refusal has a way out that works."""

import re

import pytest

import scope
import writers
from formats import PERIOD, RATE, WRITERS, as_fst, saved, traffic
from support import NS, check, frames, refusal

STEP = 5 * NS
TIMES, VOLTS = scope.sampled(traffic(), ("clk", "sdi", "le"), STEP, 20 * NS)
WORDS = ["BEEF", "1234"]
CHANNELS = "clk=CH1,sdi=CH2,le=CH3"


def table(folder, header, row="{t},{a},{b},{c}", scale=1):
    lines = [
        row.format(
            n=n,
            t=f"{time / 1e12:.6E}",
            left=f"{(TIMES[-1] - time) / 1e9:.6f}",
            pod=f"0x{(a > 1.6) + 2 * (b > 1.6) + 4 * (c > 1.6):02X}",
            **{name: f"{scale * each:.2f}" for name, each in zip("abc", (a, b, c), strict=True)},
        )
        for n, (time, (a, b, c)) in enumerate(zip(TIMES.tolist(), VOLTS.T.tolist(), strict=True))
    ]
    return saved(folder, "\n".join([header, *lines, ""]))


@pytest.mark.parametrize(
    ("header", "row", "pins"),
    [
        ("Time(s),CH1(V),CH2(V),CH3(V)", None, CHANNELS),
        ("Time(s),CH1(V),CH2(V),CH3(V)", None, "clk=CH1(V),sdi=ch2 (v),le=CH3"),
        ("in s,C1 in V,C2 in V,C3 in V", None, "clk=C1,sdi=C2 in V,le=C3"),
        ("t / s,CH1 / V,CH2 / V,CH3 / V", None, CHANNELS),
        ("Time,clk (V),sdi (V),le (V)", None, ""),
        ("x-axis,2,3,4\nsecond,Volt,Volt,Volt\n-1E-06,,,", None, "clk=2,sdi=3,le=4"),
        ("Source,CH1,CH2,CH3\nSecond,Value,Value,Value", None, CHANNELS),
        (
            "Channel Data,CH1,CH2,CH3\nPos = ,1,2,3\nTime (s),Voltage (V),Voltage (V),Voltage (V)",
            None,
            CHANNELS,
        ),
        ("Time,Volt,Volt,Volt\nOffset=1,Offset=2,Offset=3,Offset=4", None, "clk=#1,sdi=#2,le=#3"),
        ("Time,Channel A (Input 1),Channel B (Input 2),C", None, "clk=Channel A,sdi=Channel B,le=C"),
        ("Time,U,U,U", None, "clk=U #1,sdi=U #2,le=3"),
        (
            "Source,CH1,Source,CH2,Source,CH3\nTime,1-Jan-26,Time,1-Jan-26,Time,1-Jan-26\nWaveform Data,",
            "{t},{a},{t},{b},{t},{c},",
            CHANNELS,
        ),
        ("CH1,CH2,CH3,Start,Increment,\nVolt,Volt,Volt,0,5e-09", "{a},{b},{c},", CHANNELS),
        ("X,CH1,D7-D0,Start,Increment,\nSequence,Volt,,0,5e-09", "{n},{a},{pod},", "clk=D0,sdi=D1,le=D2"),
        ("X,CH1,D15-D8,Start,Increment,\nSequence,Volt,,0,5e-09", "{n},{a},{pod},", "clk=CH1,sdi=D9,le=D10"),
        ("Time interval :,0.005uS\nindex,CH1,CH2,CH3", "{n},{a},{b},{c}", CHANNELS),
        ("#,Time(s),CH1,CH2,CH3", "{n},{t},{a},{b},{c}", "clk=1,sdi=2,le=3"),
        ("CH1,CH2,CH3,Start,Increment\nmV,Volt,Volt,0,5e-09", "{a}e3,{b},{c}", CHANNELS),
        ("Vertical Units,V,mV,V\nTIME,CH1,CH2,CH3", "{t},{a},{b}e3,{c}", CHANNELS),
        (
            '"TraceName","CH1","CH2","CH3"\n"VUnit","V","mV","V"\n"HResolution",5e-9,5e-9,5e-9',
            ",{a},{b}e3,{c},",
            CHANNELS,
        ),
        ("Time (s),bus", "{t},{pod}", "clk=bus[0],sdi=bus[1],le=bus[2]"),
    ],
)
def test_a_header(tmp_path, header, row, pins):
    result = check(table(tmp_path, header, *[row] * bool(row)), *["--pins", pins] * bool(pins))
    assert (frames(result), result["verdict"]) == (WORDS, "passed")


def test_hanteks_millivolts(tmp_path):
    path = table(tmp_path, "#timebase=500000(ps),#voltbase=1000000(uV)\n", "{t},{a}", scale=1000)
    result = check(path, "--pins", "clk=CH1")
    assert (result["setup"]["clocks"], result["verdict"]) == (32, "passed")


def test_a_unicode_minus(tmp_path):
    path = table(tmp_path, "Time(s),CH1,CH2,CH3")
    path.write_text(path.read_text().replace(",0.00", ",\u22120.02"))
    assert frames(check(path, "--pins", CHANNELS)) == WORDS


@pytest.mark.parametrize(
    ("header", "row", "scale", "cause"),
    [
        ("CH1,CH2,CH3", "{a},{b},{c}", 1, "states no sample rate"),
        ("#,Time(ms),CH1(mV),CH2(mV),CH3(mV)", "{n},{left},{a},{b},{c}", 1000, "count down"),
        ("Time(s),CH1,CH2,CH3", "{t},{a},{b},{c}", 1000, "millivolts"),
    ],
)
def test_the_way_out_of_a_refusal_works(tmp_path, header, row, scale, cause):
    path = table(tmp_path, header, row, scale)
    message = refusal("check", path, "--pins", CHANNELS)
    assert cause in message
    way_out = re.search(r"--[a-z-]+( [0-9]+MHz)?", message.rpartition("capture")[2])[0].split()
    assert frames(check(path, "--pins", CHANNELS, *way_out)) == WORDS


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("in s,CH1 in V", "{t},{a}\n{t},{a}1", "as in peak detect or envelope mode: record in sample mode"),
        ("CH1", "{a}", "single column of numbers, and no times; export it again"),
        ("Source,CH1,Source,CH2\nMode,Fast,Mode,Fast", "{n},,-{n},", "save it as Detail CSV"),
    ],
)
def test_what_must_be_saved_again(tmp_path, header, row, said):
    assert said in refusal("check", table(tmp_path, header, row), "--pins", "clk=CH1")


@pytest.mark.parametrize(
    ("names", "pins", "said"),
    [
        ("2,3,4", "clk=2,sdi=3,le=4", "2 is taken for #1 2, and not #2 3"),
        ("2,3,4", "clk=1,sdi=3,le=4", "1 is taken for #1 2, since no signal has that name"),
        ("CH0,CH1,CH2", "clk=1,sdi=2,le=3", "1 is taken for #1 CH0, and not #2 CH1"),
        ("CH1,CH2,CH3", "clk=1,sdi=2,le=3", None),
        ("2,3,4", "clk=#1,sdi=#2,le=#3", None),
    ],
)
def test_a_number_that_could_be_a_name_or_a_column(tmp_path, names, pins, said):
    result = check(table(tmp_path, f"x-axis,{names}\nsecond,Volt,Volt,Volt"), "--pins", pins)
    notes = "".join(note for note in result["notes"] if note.startswith("In --pins"))
    assert frames(result) == WORDS
    assert said in notes if said else not notes


@pytest.mark.parametrize("order", [lambda cells: cells[::-1], lambda cells: cells[3:] + cells[:3]])
def test_an_ilas_columns_in_another_order(tmp_path, order):
    lines = [",".join(order(line.split(","))) for line in writers.ila_csv(traffic(), PERIOD).splitlines()]
    path = saved(tmp_path, "\n".join(lines))
    assert frames(check(path, *RATE, "--pins", "clk=clk,sdi=sdi,le=control[5],oe_n=control[4]")) == WORDS


@pytest.mark.parametrize("save", [saved, as_fst])
def test_an_arrays_scope_is_no_part_of_its_elements_names(tmp_path, save):
    dump = re.sub(
        r"(\$var \w+ 1 \S+) sdi \$end",
        r"$scope module lanes $end \1 lanes[0] $end $upscope $end",
        writers.vcd(traffic()),
    )
    result = check(save(tmp_path, dump.replace(" $end ", " $end\n")), "--pins", "clk=clk,sdi=lanes[0],le=le")
    assert (frames(result), result["setup"]["pins"]["sdi"].count("lanes")) == (WORDS, 1)


def test_a_channel_in_millivolts_that_rests_at_a_bare_zero_at_first(tmp_path):
    path, options = WRITERS["millivolts"](tmp_path, traffic(words=(0, 1)))
    assert frames(check(path, *options)) == ["0000", "0001"]


def test_a_column_that_is_not_bound_may_end_early(tmp_path):
    path = table(tmp_path, "t / s,CH1,CH2,CH3,f / Hz", "{t},{a},{b},{c},{n}.5")
    path.write_text(re.sub(r",[6-9][0-9]{2}\.5$", ",", path.read_text(), flags=re.M))
    assert frames(check(path, "--pins", CHANNELS)) == WORDS


def test_a_pod_in_floating_point_is_read_and_one_in_bare_hex_is_not(tmp_path):
    path = table(tmp_path, "Time(s),D7-D0", "{t},{pod}")
    text, pins = path.read_text(), ["--pins", "clk=D0,sdi=D1,le=D2"]
    assert frames(check(saved(tmp_path, re.sub("0x0(.)", r"\1.000000E+00", text)), *pins)) == WORDS
    assert "or like 0x0F" in refusal("check", saved(tmp_path, text.replace("0x", "")), *pins)


def test_a_slash_before_oe_is_a_bar(tmp_path):
    assert (
        check(saved(tmp_path, writers.csv(traffic()).replace("oe_n", "/OE")))["setup"]["pins"]["oe_n"]
        == "/OE"
    )


def test_a_sample_rate_that_overrides_the_files_is_named(tmp_path):
    path = table(tmp_path, "X,CH1,CH2,CH3,Start,Increment\nSequence,Volt,Volt,Volt,0,5e-9", "{n},{a},{b},{c}")
    result = check(path, "--pins", CHANNELS, "--sample-rate", "100MHz")
    assert "the rate (the file states 200 MHz, and --sample-rate another)" in result["setup"]["not_checked"]


def test_a_channel_over_its_range_gets_advice(tmp_path):
    path = table(tmp_path, "Time(s),CH1(V),CH2(V),CH3(V)")
    path.write_text(path.read_text() + "1,inf,0,0\n")
    assert "record with more volts to a division" in refusal("check", path, "--pins", CHANNELS)


def in_microseconds(folder, header):
    rows = [
        f"{time / 1e6:.3f},{a:.2f},{b:.2f},{c:.2f}" for time, (a, b, c) in zip(TIMES, VOLTS.T, strict=True)
    ]
    return saved(folder, "\n".join([f"{header},CH1,CH2,CH3", *rows, ""]))


@pytest.mark.parametrize("heading", ["TimeUs", "micros", "Zeit [Mikrosekunden]"])
def test_a_unit_in_other_words(tmp_path, heading):
    result = check(in_microseconds(tmp_path, heading), "--pins", CHANNELS)
    assert result["frames"] == check(in_microseconds(tmp_path, "Time (us)"), "--pins", CHANNELS)["frames"]


@pytest.mark.parametrize("above", ["Sample Interval,0.005,us", "# time in microseconds"])
def test_a_unit_that_is_named_above_the_heading_is_asked_for(tmp_path, above):
    path = in_microseconds(tmp_path, f"{above}\nTime")
    unit = re.search(
        r"(?:seems to be|--time-unit) (us|microseconds)", refusal("check", path, "--pins", CHANNELS)
    )[1]
    assert frames(check(path, "--pins", CHANNELS, "--time-unit", unit)) == WORDS


def test_seconds_that_are_only_assumed_reach_the_verdict(tmp_path):
    result = check(in_microseconds(tmp_path, "Time"), "--pins", CHANNELS)
    assert "the unit of the times" in " ".join(result["setup"]["not_checked"])


def test_times_that_count_samples_get_the_period_for_their_unit(tmp_path):
    path = table(tmp_path, "Time,CH1,CH2,CH3", "{n},{a},{b},{c}")
    assert "seems to be 5ns" in refusal("check", path, "--pins", CHANNELS, "--sample-rate", "200MHz")
