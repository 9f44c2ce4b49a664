"""A finding's waveform shows each edge at its true time, under the user's own names."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stpdp05_tools.report.waveform import draw

import writers
from support import NS, command, host, rows_of


def drawn_edges(svg):
    """Reads the picture as a user would: the time of each vertical line, by the two times on the axis."""
    axis = re.findall(r'<text x="(\d+)"[^>]*>(-?[\d.]+) (ps|ns)<', svg)
    (left, first), (right, last) = (
        (int(x), float(time) * {"ps": 1, "ns": NS}[unit]) for x, time, unit in axis
    )
    [(height, steps)] = re.findall(r'<path d="M\S+ (\d+)([^"]*)"', svg)
    edges = []
    for x, new_height in re.findall(r"H([\d.]+)V(\d+)", steps):
        if new_height != height:
            edges.append(first + (float(x) - left) / (right - left) * (last - first))
        height = new_height
    return edges, first, last


@given(st.sets(st.integers(1, 400), min_size=2, max_size=12), st.integers(1, 30), st.data())
def test_the_edges_in_view_are_drawn_at_their_times_and_no_others(times, length, data):
    times = [time * NS for time in sorted(times)]
    points = [(0, "0"), *((time, "10"[index % 2]) for index, time in enumerate(times))]
    end = data.draw(st.sampled_from(times))
    edges, first, last = drawn_edges(draw({"le": points}, end - length * NS, end))
    assert edges == pytest.approx(
        [time for time in times if first <= time <= last], abs=(last - first) / 4000
    )


def test_the_report_uses_the_names_in_the_users_file(tmp_path):
    program = host()
    program.write(0xA5C3)
    too_fast = [(time // 2, level, unknown) for time, level, unknown in rows_of(program)]
    text = writers.vcd(too_fast)
    for pin, name in {"clk": "SH_CP", "sdi": "DS", "le": "ST_CP", "oe_n": "BLANK"}.items():
        text = text.replace(f" {pin} ", f" {name} ")
    (tmp_path / "a.vcd").write_text(text)
    assert command("check", tmp_path / "a.vcd", "--html", tmp_path / "a.html")[0] == 1
    page = (tmp_path / "a.html").read_text()
    assert all(label in page for label in ("SH_CP (clk)<", "DS (sdi)<", "ST_CP (le)<", "BLANK (oe_n)<"))
