"""The journal is read while the simulator writes it."""

import io
import json

from stpdp05_tools.sim.running import journal

LINE = json.dumps({"event": "discovery", "tests": ["test_a.first"]}).encode() + b"\n"


def test_half_a_line_waits_for_its_rest(tmp_path):
    reader = journal.Journal(tmp_path / "journal")
    reader.path.write_bytes(LINE[:10])
    assert (reader.catch_up(), reader.discovered) == (False, None)
    reader.path.write_bytes(LINE)
    assert (reader.catch_up(), reader.discovered) == (True, ["test_a.first"])
    assert not reader.catch_up()


def test_the_rest_of_a_line_may_come_during_a_read(tmp_path, monkeypatch):
    reader = journal.Journal(tmp_path / "journal")
    reader.path.write_bytes(LINE[:10])

    class GrowsAtItsEnd(io.FileIO):
        # These versions read through `readinto`.
        read, readall = io.RawIOBase.read, io.RawIOBase.readall

        def readinto(self, buffer):
            count = super().readinto(buffer)
            if not count:
                reader.path.write_bytes(LINE)
            return count

    monkeypatch.setattr(
        journal, "open", lambda path, _mode: io.BufferedReader(GrowsAtItsEnd(path)), raising=False
    )
    assert [reader.catch_up(), reader.catch_up()] == [False, True]
    assert reader.discovered == ["test_a.first"]
