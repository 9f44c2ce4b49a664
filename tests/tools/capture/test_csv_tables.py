"""The settings, units and time columns of a CSV, above all an oscilloscope's."""

import pytest

from stpdp05_tools.capture.tables.header import split_volts

import scope
import writers
from formats import PERIOD, RATE, WRITERS, saved, traffic
from support import check, frames, refusal


@pytest.mark.parametrize(
    ("vendor", "resave"),
    [
        ("older tektronix", lambda line: line.replace(",", ";")),
        ("siglent", lambda line: ",".join(line.split(",")[::-1]) if line.count(",") > 1 else line),
    ],
)
def test_a_scopes_file_that_a_spreadsheet_saved_again(tmp_path, vendor, resave):
    path, options = WRITERS[vendor](tmp_path, traffic())
    path.write_text("".join(resave(line) + "\n" for line in path.read_text().splitlines()))
    assert frames(check(path, *options, "--pins", "clk=CH1,sdi=CH2,le=CH3,oe_n=CH4")) == ["BEEF", "1234"]


def test_a_row_of_volts_that_begins_like_a_comment_is_not_dropped(tmp_path):
    path, options = WRITERS["siglent"](tmp_path, traffic())
    lines = path.read_text().splitlines()
    lines[50] = "#DIV/0!," + lines[50].partition(",")[2]
    lines[40] += "\n# the probe was moved here"
    path.write_text("\n".join(lines) + "\n")
    assert "line 52: " in refusal("check", path, *options)


@pytest.mark.parametrize(
    "vendor", ["rigol with a time for each channel", "tektronix with digital inputs", "older tektronix"]
)
def test_channels_with_times_of_their_own_must_agree(tmp_path, vendor):
    path, options = WRITERS[vendor](tmp_path, traffic())
    content = path.read_text()
    path.write_text("3.001E-06".join(content.rsplit("3.000000000E-06", 1)))
    assert "different times, '3.000000000E-06' and '3.001E-06'" in refusal("check", path, *options)
    path.write_text("3e-6".join(content.rsplit("3.000000000E-06", 1)))
    assert frames(check(path, *options)) == ["BEEF", "1234"]


@pytest.mark.parametrize(
    ("heading", "is_in_millivolts"),
    [("CH1 [mV]", True), ("C1 in mV", True), ("CH1mV", True), ("pwmV", False), ("CH1 500mV", False)],
)
def test_a_heading_gives_millivolts_only_as_a_unit(heading, is_in_millivolts):
    assert (split_volts(heading)[1] == "mV") == is_in_millivolts


@pytest.mark.parametrize("step", [1, -1], ids=["time first", "time last"])
def test_a_unit_below_the_times_heading_counts_in_any_column(tmp_path, step):
    header, *rows = writers.csv(traffic(), heading="Time", time=lambda ps: f"{ps / 1e6:.2f}").splitlines()
    lines = [",".join(line.split(",")[::step]) for line in [header, "(us),-,-,-,-", *rows]]
    result = check(saved(tmp_path, "\n".join(lines)), *RATE)
    assert [frame["time_ps"] for frame in result["frames"]] == [2_600_000, 4_430_000]


def test_a_row_of_units_may_be_shorter_than_the_header(tmp_path):
    path, options = WRITERS["siglent"](tmp_path, traffic())
    path.write_text(path.read_text().replace("Second,Volt,Volt,Volt,Volt", "Second,Volt,,,"))
    assert frames(check(path, *options)) == ["BEEF", "1234"]


def test_a_damaged_first_row_is_not_taken_for_a_setting(tmp_path):
    header, first, *rows = writers.csv(traffic()).splitlines()
    path = saved(tmp_path, "\n".join(["Offset,0,0,0,0", header, "#REF!," + first.partition(",")[2], *rows]))
    assert "line 3: '#REF!,0,0,0,1' is neither a header nor a whole row" in refusal("check", path)


def test_two_different_columns_of_times_are_ambiguous(tmp_path):
    path = saved(tmp_path, "Time (s),Time (ns),clk,sdi,le\n0,0,0,0,0\n1e-6,1000,1,0,0\n")
    assert "'Time (s)' and 'Time (ns)' could each be the time" in refusal("check", path)


def test_a_file_in_volts_that_begins_like_logic(tmp_path):
    times, volts = scope.sampled(traffic(), ("clk", "sdi", "le"))
    rows = [
        f"{time / 1e12:.9f},{clk:g},{sdi:g},{le:g}\n"
        for time, (clk, sdi, le) in zip(times, volts.T, strict=True)
    ]
    path = saved(tmp_path, "Time (s),clk,sdi,le\n" + "".join(rows))
    assert "give --volts" in refusal("check", path)
    assert frames(check(path, "--volts")) == ["BEEF", "1234"]


def test_rows_that_are_all_wider_than_the_header_are_refused(tmp_path):
    path, options = WRITERS["signaltap in steps of 1"](tmp_path, traffic())
    path.write_text(path.read_text().replace(", \n", ", 1, \n").replace("control[0], 1, ", "control[0], "))
    assert "line 6: 7 cells where 6 are due" in refusal("check", path, *options)


def test_a_heading_over_an_empty_column_does_not_count_the_samples(tmp_path):
    content = writers.sample_csv(traffic(), PERIOD, []).replace("oe_n", "oe_n,Sample")
    assert frames(check(saved(tmp_path, content), *RATE)) == ["BEEF", "1234"]
