"""Which runs make up the regression, and the job for each."""

import json
import shlex
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from stpdp05 import Chain
from stpdp05.parts.datasheet import CORNERS, SUPPLIES
from stpdp05.parts.profiles import PROFILES

from ... import sources
from ..building.simulators import Simulator
from ..designs.design import Design
from .job import Job

BENCH = "stpdp05_bench"
_DEFAULT_PARTS = ("stp16dp05", "stp16dp05-r4", "stp16dpps05", "stp24dp05")
_CASCADE = 3
_EXHAUSTIVE = (
    "walking_bits|each_channel|near_miss_keys|pin_storm|random_faults|scope_capture|_order|error_flag"
)


@dataclass(frozen=True)
class Run:
    chain: Chain
    #: Whether the tests of the switching table visit every supply and corner, or only the chain's.
    sweep: bool = False
    frame_level: bool = False
    #: Without the longest tests, which aim at logic and not at timing.
    brief: bool = False

    @property
    def slug(self) -> str:
        chain = self.chain
        mode = "-frames" if self.frame_level else ""
        return f"{chain.profile.name}-x{chain.chips}-{chain.vdd:g}V-{chain.corner}{mode}"

    @property
    def suites(self) -> list[str]:
        if self.chain.chips > 1:
            return ["cascade"]
        suites = ["function", "detection"]
        if self.chain.profile.power_saving:
            suites.append("power_saving")
        if self.chain.profile.colour_orders:
            suites.append("colours")
        return [*suites, "limits", "delays", "rules"]


def plan(
    part: str | None, chips: int | None, vdd: float | None, corner: str | None, frame_level: bool = False
) -> list[Run]:
    """What is left open is covered: every part, a cascade, and each supply and corner."""
    chains = [Chain(name, 1 if chips is None else chips) for name in ([part] if part else _DEFAULT_PARTS)]
    if part is None and chips is None:
        chains.append(Chain(chips=_CASCADE))
    sweep = vdd is None and corner is None
    chains = [
        replace(chain, vdd=chain.vdd if vdd is None else vdd, corner=corner or chain.corner)
        for chain in chains
    ]
    return [Run(chain, sweep, frame_level) for chain in chains]


def matrix() -> list[Run]:
    """Every profile, supply and corner, and a cascade of each profile at both supplies.

    The slowest point of each runs whole and pin by pin. The others run at frame level, and briefly.
    """
    runs = []
    for name in PROFILES:
        chains = [Chain(name, 1, vdd, corner) for vdd in SUPPLIES for corner in CORNERS]
        chains += [Chain(name, 2, vdd) for vdd in SUPPLIES]
        for chain in chains:
            is_slowest = (chain.vdd, chain.corner) == (min(SUPPLIES), "max")
            runs.append(Run(chain, frame_level=not is_slowest, brief=not is_slowest))
    return runs


def bench_design(chain: Chain) -> Design:
    parameters: dict[str, int | str] = {"PART": chain.profile.name, "CHIPS": chain.chips}
    return Design(BENCH, sources.bench(), parameters, visible=[BENCH])


def job_for(run: Run, simulator: Simulator, out: Path, seed: int = 1) -> Job:
    settings = {"chain": asdict(run.chain), "sweep": run.sweep, "frame_level": run.frame_level}
    mode = ", frame level" if run.frame_level else ""
    return Job(
        name=f"{run.chain}, {simulator.name}{mode}",
        simulator=simulator,
        design=bench_design(run.chain),
        modules=[f"cocotbext.stpdp05.suites.{suite}" for suite in run.suites],
        folder=out / "runs" / f"{run.slug}-{simulator.name}",
        cache=out / "builds",
        seed=seed,
        test_filter=f"^(?!.*({_EXHAUSTIVE}))" if run.brief else None,
        setup={"part": run.chain.profile.name},
        # The bench has only registers to write, so cocotb need not hold writes back for it.
        env={"STPDP05_RUN": json.dumps(settings), "COCOTB_TRUST_INERTIAL_WRITES": "1"},
    )


def repeat_command(run: Run, job: Job, test: str | None, by_make: bool) -> str:
    """The command that runs one test, or one run, again."""
    chain = run.chain
    options: dict[str, object] = {"sim": job.simulator.name, "part": chain.profile.name, "chips": chain.chips}
    if not run.sweep:
        options |= {"vdd": f"{chain.vdd:g}", "corner": chain.corner}
    options["seed"] = job.seed
    if run.frame_level:
        options["mode"] = "frames"
    if test:
        options["test"] = test
    if by_make:
        return shlex.join(["make", "sim", *(f"{name.upper()}={value}" for name, value in options.items())])
    return shlex.join(["stpdp05", "sim", *(f"--{name}={value}" for name, value in options.items())])
