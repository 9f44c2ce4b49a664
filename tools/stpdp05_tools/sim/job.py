"""One run of some cocotb tests on one design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .design import Design
from .simulators import Simulator


@dataclass(frozen=True)
class Job:
    name: str
    simulator: Simulator
    design: Design
    modules: Sequence[str]
    #: The job's own folder, which is emptied, and the builds that jobs share.
    folder: Path
    cache: Path
    seed: int = 1
    test_filter: str | None = None
    #: A test that runs for longer has hung.
    timeout_s: float = 300
    python_path: Sequence[Path] = ()
    env: Mapping[str, str] = field(default_factory=dict)
    #: Goes into the result.
    setup: Mapping[str, object] = field(default_factory=dict)
    plusargs: Sequence[str] = ()
    #: Whether a test that delivers no record has checked nothing.
    needs_records: bool = True
    #: Python files whose strings may name data files.
    test_files: Sequence[Path] = ()

    @property
    def log(self) -> Path:
        return self.folder / "sim.log"

    @property
    def records(self) -> Path:
        return self.folder / "records"


class Watcher:
    """It is told how a job gets on. This one ignores it all."""

    def compiling(self, files_done: int, files: int, with_library: bool) -> None:
        """Verilator's C++ is being compiled, and its run-time library too unless that was kept."""

    def testing(self, tests_done: int, tests: int) -> None:
        """A test has begun or ended."""

    def output(self, text: str) -> None:
        """The simulator has printed this."""
