"""An ILA's capture is judged only within one unbroken recording."""

import pytest

from stpdp05_tools.capture import text

from formats import WRITERS, traffic
from support import check, frames, refusal


@pytest.mark.parametrize("suffix", ["vcd", "fst", "csv"])
@pytest.mark.parametrize(
    ("breaks", "cause"),
    [
        ({"window_size": 450}, "an unknown time passed between two windows, from 4.49 us"),
        ({"missing": range(447, 450)}, "the ILA stored no data from 4.46 us"),
    ],
)
def test_an_ilas_capture_is_not_judged_across_a_break(tmp_path, monkeypatch, suffix, breaks, cause):
    monkeypatch.setattr(text, "PIECE_BYTES", 300)
    rows = traffic([0xBEEF, 0x1234, 0xA5C3, 0x0FF0])
    path, options = WRITERS[f"marked ila {suffix}"](tmp_path, rows, **breaks)
    assert cause in refusal("check", path, *options)
    assert cause in refusal("check", path, *options, "--from", "4.49us")
    before = check(path, *options, "--to", "4.46us")
    after = check(path, *options, "--from", "4.5us", "--to", "8.99us")
    assert (frames(before), before["counts"]) == (["BEEF", "1234"], {})
    assert (frames(after)[-1], after["counts"]) == ("0FF0", {})


@pytest.mark.parametrize("suffix", ["vcd", "fst", "csv"])
def test_an_ilas_capture_may_end_without_data(tmp_path, suffix):
    path, options = WRITERS[f"marked ila {suffix}"](tmp_path, traffic(), missing=range(300, 10**9))
    assert "the ILA stored no data from 2.99 us" in refusal("check", path, *options)
