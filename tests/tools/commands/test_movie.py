"""`--movie`: the picture over time."""

import json

import numpy as np
from PIL import Image, ImageSequence

from formats import saved
from scanning import Scanner
from support import check, command, refusal

OPTIONS = ["--panel", "matrix:16x2", "--pins", "clk=clk,sdi=sdi,le=le,oe_n=oe_n,row=row"]
MS = 10**9


def walking_dot(tmp_path, steps, refreshes, row_ps):
    """The dot is on row 1, and moves one column to the right after so many refreshes."""
    scanner = Scanner(row=1)
    for x in range(steps):
        for _ in range(refreshes):
            scanner.show(np.zeros((1, 16), int), 0, row_ps)
            scanner.show(np.array([np.arange(16) == x % 16], int), 1, row_ps)
    return saved(tmp_path, scanner.vcd())


def played(path):
    """The column of the brightest LED, and for how many milliseconds, with no two neighbours alike."""
    scenes = []
    for still in ImageSequence.Iterator(Image.open(path)):
        levels = np.array(still.convert("L"))
        assert not levels[0].any()
        if not scenes or scenes[-1][0] != levels[1].argmax():
            scenes.append([levels[1].argmax(), 0])
        scenes[-1][1] += still.info["duration"]
    return scenes


def test_an_animation_plays_at_its_own_pace(tmp_path):
    dump = walking_dot(tmp_path, steps=10, refreshes=20, row_ps=5 * MS)
    result = check(dump, *OPTIONS, "--movie", tmp_path / "a.gif")
    assert played(tmp_path / "a.gif") == [[x, 200] for x in range(10)]
    assert "Movie: 50 pictures, 40 ms apart." in result["notes"]


def test_a_short_span_plays_in_slow_motion_and_says_so(tmp_path):
    dump = walking_dot(tmp_path, steps=5, refreshes=4, row_ps=MS // 10)
    result = check(dump, *OPTIONS, "--movie", tmp_path / "a.gif")
    assert [x for x, _ms in played(tmp_path / "a.gif")] == [0, 1, 2, 3, 4]
    assert any(note.startswith("Movie:") and "times as slowly" in note for note in result["notes"])


def test_a_long_span_is_thinned_and_keeps_its_pace(tmp_path):
    dump = walking_dot(tmp_path, steps=16, refreshes=160, row_ps=10 * MS)
    check(dump, *OPTIONS, "--movie", tmp_path / "a.gif")
    scenes = played(tmp_path / "a.gif")
    assert [x for x, _ms in scenes] == list(range(16))
    assert all(abs(ms - 3200) <= 160 for _x, ms in scenes)


def test_the_report_of_a_saved_result_plays_it(tmp_path):
    dump = walking_dot(tmp_path, steps=2, refreshes=4, row_ps=MS)
    (tmp_path / "a.json").write_text(json.dumps(check(dump, *OPTIONS, "--movie", tmp_path / "a.gif")))
    command("report", tmp_path / "a.json", "--html", tmp_path / "a.html")
    assert 'src="data:image/gif;base64,R0lGOD' in (tmp_path / "a.html").read_text()


def test_it_needs_a_panel(tmp_path):
    assert "needs a panel" in refusal("check", walking_dot(tmp_path, 1, 1, MS), "--movie", tmp_path / "a.gif")
