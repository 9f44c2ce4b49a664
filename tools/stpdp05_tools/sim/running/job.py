"""One run of some cocotb tests on one design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..building.simulators import Simulator
from ..designs.design import Design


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
