"""The sign-off fails on a hole, a missing check or stale evidence."""

import pytest

from flows import (
    code_coverage,
    evidence,
    signoff,
)
from stpdp05 import InputError


@pytest.mark.parametrize(
    ("checks", "status"),
    [
        (["sim:{}:a.good"], "passed"),
        (["sim:{}:a.good", "sim:{}:a.renamed"], "failed: sim:stp16dp05:a.renamed does not exist"),
        (["sim:{}:a.*"], "failed: sim:stp16dp05:a.* did not pass"),
        (["pytest:b.skipped"], "failed"),
        ([], "failed: nothing checks it"),
    ],
)
def test_plan_needs_a_passing_check(checks, status):
    results = {
        ("sim:stp16dp05:a.good", "passed"),
        ("sim:stp16dp05:a.bad", "failed"),
        ("pytest:b.skipped", "skipped"),
    }
    [row] = signoff.judge_plan(
        [{"text": "x", "profiles": ["stp16dp05"], "table": "timing", "checks": checks}], results
    )
    assert row["status"].startswith(status)


def test_a_hole_needs_a_waiver_and_a_waiver_needs_a_hole():
    bins = {"a/line/1": 3, "a/line/2": 0}
    assert signoff.apply_waivers(bins, [])[2] == ["coverage hole: a/line/2"]
    assert signoff.apply_waivers(bins, [{"bins": "a/line/.", "reason": "tied"}])[::2] == ({"a/line/1": 3}, [])
    assert "has no reason" in signoff.apply_waivers(bins, [{"bins": "a/line/2"}])[2][0]
    assert "covers no hole" in signoff.apply_waivers(bins, [{"bins": "a/line/1", "reason": "old"}])[2][0]


def test_code_coverage_is_summed_over_runs(tmp_path):
    line = "C '\x01f\x02/x/{}/a.v\x01l\x027\x01page\x02v_toggle/a\x01o\x02q[0]:0->1\x01h\x02top.u{}' {}\n"
    (tmp_path / "a.dat").write_text(
        line.format("rtl", 1, 0) + line.format("rtl", 2, 2) + line.format("tb", 3, 9)
    )
    assert code_coverage.merge([tmp_path / "a.dat"] * 2) == {"a.v/toggle/q[0]:0->1": 4}


def test_stale_evidence_is_refused(tmp_path):
    evidence.begin(tmp_path)
    evidence.require(tmp_path, "make test")
    (tmp_path / "stamp").write_text("of other sources")
    with pytest.raises(InputError, match="run it first"):
        evidence.require(tmp_path, "make test")
