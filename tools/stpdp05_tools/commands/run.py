"""`stpdp05 run`: a user's own design and tests, through the same launcher as the regression."""

import re
from argparse import Namespace

from stpdp05.errors import InputError
from stpdp05.results.record import group

from ..report import publish
from ..sim.batch import run_all
from ..sim.build import Design
from ..sim.launch import Job
from ..sim.regression import BENCH
from ..sim.settings import Settings


def main(args: Namespace) -> int:
    settings = Settings.read(args)
    tests = [path for path in args.files if path.suffix == ".py"]
    sources = [path for path in args.files if path.suffix != ".py"]
    for path in args.files:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
    if not tests or not sources:
        raise InputError("give at least one Verilog file and one Python test file")
    top = args.top or sources[0].stem
    if not re.fullmatch(r"[A-Za-z_]\w*", top):
        raise InputError(f"{top!r} cannot be a module's name: give --top")
    job = Job(
        name=f"{top}, {settings.simulator.name}",
        simulator=settings.simulator,
        design=Design(
            top,
            sources,
            dict(map(_parameter, args.parameters)),
            visible=[top] if top == BENCH else [],
            cached=False,
        ),
        modules=[path.stem for path in tests],
        folder=args.out / "runs" / f"{top}-{settings.simulator.name}",
        cache=args.out / "builds",
        test_filter=settings.wanted,
        python_path=[path.parent for path in tests],
        needs_records=False,
    )
    return publish(group(top, run_all([settings.apply(job)], args.out), {"seed": settings.seed}), args.out)


def _parameter(text: str) -> tuple[str, int | str]:
    match = re.fullmatch(r"([A-Za-z_]\w*)=([^\"\\]+)", text)
    if not match:
        raise InputError(f"cannot read -P {text!r}: write it like CHIPS=4 or PART=stp24dp05")
    try:
        return match[1], int(match[2], 0)
    except ValueError:
        return match[1], match[2]
