"""Merging Verilator's line and toggle coverage of rtl/."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path


def merge(files: Iterable[Path]) -> Counter[str]:
    """Hits by "file/kind/point", summed over runs, instances and parameter values."""
    hits = Counter[str]()
    for path in files:
        for fields, count in re.findall(r"^C '(.*)' (\d+)$", path.read_text(), re.M):
            point = dict(field.split("\x02", 1) for field in fields.split("\x01") if field)
            if Path(point["f"]).parent.name != "rtl":
                continue
            toggle = point["page"].startswith("v_toggle")
            name = point["o"] if toggle else f"{point['l']}:{point['o']}"
            hits[f"{Path(point['f']).name}/{'toggle' if toggle else 'line'}/{name}"] += int(count)
    return hits
