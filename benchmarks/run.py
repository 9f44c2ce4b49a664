"""`make bench`. Each figure is a ratio to its peer, measured in turns within this run."""

import json
import os
import platform
import shutil

from flows.task import run_task
from stpdp05.errors import not_one_of

from . import alone_figures, bench_figures, file_figures, firmware_figures, panel_figures
from .measuring import FOLDER

_GROUPS = {
    "alone": alone_figures.figures,
    "panel": panel_figures.figures,
    "files": file_figures.figures,
    "firmware": firmware_figures.figures,
    "bench": bench_figures.figures,
}


def main() -> int:
    only = os.environ.get("ONLY")
    if only and only not in _GROUPS:
        raise not_one_of("ONLY", only, _GROUPS)
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    found = []
    for group in [only] if only else _GROUPS:
        for each in _GROUPS[group]():
            print(
                f"{each.work:<40} {each.ratio:6.2f} x  ({each.ours:.4g} / {each.peer:.4g} {each.unit})",
                flush=True,
            )
            found.append(each._asdict())
    machine = {"platform": platform.platform(), "cores": os.cpu_count(), "python": platform.python_version()}
    (FOLDER / "results.json").write_text(json.dumps({"machine": machine, "figures": found}, indent=1))
    return 0


if __name__ == "__main__":
    run_task(main)
