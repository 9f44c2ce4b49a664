"""`stpdp05 sim`, which is `make sim`."""

import os
import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from stpdp05.errors import InputError, not_one_of
from stpdp05.results.record import FAILED, Record, group

from .. import options
from ..report import publish
from ..sim import folders
from ..sim.running import regression
from ..sim.running.batch import run_all
from ..sim.running.job import Job
from ..sim.running.settings import Settings

_MODES = ("pins", "frames")
_LONGEST_BY_PINS = 16


def main(args: Namespace) -> int:
    settings = Settings.read(args)
    if args.mode not in (None, *_MODES):
        raise not_one_of("mode", args.mode, _MODES)
    if args.part and args.part.lower().endswith(".toml"):
        raise InputError("the regression needs a Verilog chip, and a look-alike has none")
    chips = None if args.chips is None else options.chips(args.chips)
    vdd = None if args.vdd is None else options.volts(args.vdd)
    frame_level = args.mode == "frames" if args.mode else (chips or 1) > _LONGEST_BY_PINS
    runs = regression.plan(args.part, chips, vdd, args.corner and args.corner.lower(), frame_level)
    with folders.claimed(args.out) as out:
        jobs = [_job(run, settings, out, args.out / "builds") for run in runs]
        results = []
        for run, job, result in zip(runs, jobs, run_all(jobs, out, args.verbose), strict=True):
            _add_repeat_commands(run, job, result)
            if result.children or not settings.wanted:
                results.append(result)
        if not results:
            suites = dict.fromkeys(suite for run in runs for suite in run.suites)
            raise InputError(f"no test's name has {args.test!r} in it; the suites are: {', '.join(suites)}")
        record = group("stpdp05 sim", results, {"seed": settings.seed})
        return publish(record.stamp(settings.simulator.version), out)


def _job(run: regression.Run, settings: Settings, out: Path, cache: Path) -> Job:
    job = settings.apply(regression.job_for(run, settings.simulator, out))
    if settings.wanted:
        # The suites' package is no part of a test's name.
        job = replace(job, test_filter=rf"{re.escape('.suites.')}.*({settings.wanted})")
    # Each chip of a long chain adds both bits to a frame and work to a bit.
    return replace(job, cache=cache, timeout_s=job.timeout_s * max(1, (run.chain.chips / 64) ** 2))


def _add_repeat_commands(run: regression.Run, job: Job, result: Record) -> None:
    for test in result.children:
        if test.verdict == FAILED:
            name = None if test.setup.get("crashed") else test.name
            test.setup["repeat"] = regression.repeat_command(run, job, name, "STPDP05_MAKE" in os.environ)
