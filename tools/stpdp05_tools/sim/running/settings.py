"""The options that `sim` and `run` share."""

import random
import re
from argparse import Namespace
from dataclasses import dataclass, replace

from stpdp05.errors import not_one_of

from ...options import whole
from ..building.simulators import Simulator, choose, choose_for_vhdl
from .job import Job


@dataclass(frozen=True)
class Settings:
    simulator: Simulator
    seed: int
    waves: bool
    timeout_s: int
    #: A regular expression for the names of the tests to run.
    wanted: str | None

    @staticmethod
    def read(args: Namespace, for_vhdl: bool = False, default_timeout_s: int = 300) -> "Settings":
        if args.waves not in ("0", "1"):
            raise not_one_of("WAVES value", args.waves, "01")
        seed = random.randrange(10**6) if args.seed is None else whole(args.seed, "seed", 0, 2**63)
        wanted = "|".join(re.escape(text.strip()) for text in (args.test or "").split(",") if text.strip())
        return Settings(
            choose_for_vhdl(args.sim) if for_vhdl else choose(args.sim),
            seed,
            args.waves == "1",
            default_timeout_s if args.timeout is None else whole(args.timeout, "timeout", 1, 10**6),
            wanted or None,
        )

    def apply(self, job: Job) -> Job:
        return replace(
            job, seed=self.seed, timeout_s=self.timeout_s, design=replace(job.design, waves=self.waves)
        )
