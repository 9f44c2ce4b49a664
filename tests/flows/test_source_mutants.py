"""The mutants of the sources are edits of their text, so they go stale when the text changes."""

from flows.mutants import source_mutants

from support import ROOT


def test_every_source_mutant_still_applies():
    edits = [*source_mutants.verilog_edits(), *source_mutants.python_edits()]
    assert len(edits) > 100
    assert all(edit.applied() != (ROOT / edit.path).read_text() for edit in edits)
