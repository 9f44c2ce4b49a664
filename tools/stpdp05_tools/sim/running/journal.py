"""What cocotb has done so far in one run, as `journal_writer` tells it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RUN_REGRESSION = "stpdp05_tools.sim.running.journal_writer:run_regression"


@dataclass
class Entry:
    """One test. It has no `status` until cocotb has scored it."""

    number: int
    module: str
    name: str
    #: Where its part of the simulator's log begins. A test that was never begun has none.
    log_offset: int | None = None
    status: str | None = None
    seconds: float = 0
    reason: str = ""
    #: The name of the exception that ended it.
    raised: str | None = None

    @property
    def title(self) -> str:
        return f"{self.module.rpartition('.')[2]}.{self.name}"


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._bytes_read = 0
        #: Why cocotb could not load the tests.
        self.refusal: str | None = None
        #: The full name of every test, before any filter. It is None until the tests are loaded.
        self.discovered: list[str] | None = None
        self.total = 0
        self.tests: dict[int, Entry] = {}
        self.ended = False
        path.touch()

    def catch_up(self) -> bool:
        """Returns whether anything has happened since the last call."""
        with open(self.path, "rb") as file:
            file.seek(self._bytes_read)
            # One read, because the rest of an unfinished line would look like a whole line to a second one.
            *lines, unfinished = file.read().split(b"\n")
            self._bytes_read = file.tell() - len(unfinished)
        for line in lines:
            self._take(**json.loads(line))
        return bool(lines)

    def _take(self, event: str, **fields: Any) -> None:
        if event == "refusal":
            self.refusal = fields["reason"]
        elif event == "discovery":
            self.discovered = fields["tests"]
        elif event == "start":
            self.total = fields.pop("total")
            self.tests[fields["number"]] = Entry(**fields)
        elif event == "score":
            begun = self.tests.get(fields["number"])
            self.tests[fields["number"]] = Entry(**fields, log_offset=begun.log_offset if begun else None)
        else:
            self.ended = True
