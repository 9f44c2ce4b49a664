"""The large files that the benchmark reads. All are made from one simulation of scanned_panel.v."""

import subprocess
import zipfile
from functools import reduce
from pathlib import Path

import numpy as np

from stpdp05.binding.candidates import Needs
from stpdp05.parts.profiles import PROFILES
from stpdp05.traffic.samples import Samples
from stpdp05_tools.capture import binding, open_capture
from stpdp05_tools.capture.base import Hints

from .measuring import FOLDER, HERE

PINS = "clk=led_clk,sdi=led_sdi,le=led_le,oe_n=led_oe_n,row=row"
REFRESH_PS, SAMPLE_PS = 444_160_000, 20_000
#: The signals of the CSV and the sigrok files, in the order of `PINS`.
NAMES = [
    "led_clk",
    *(f"led_sdi[{bit}]" for bit in range(6)),
    "led_le",
    "led_oe_n",
    *(f"row[{bit}]" for bit in range(4)),
]


def two_refreshes() -> Path:
    """A dump of every signal. The second refresh is like all later ones."""
    options = ["-o", "panel", f"-Pscanned_panel.DUMP_NS={2 * REFRESH_PS // 1000 + 1}"]
    subprocess.run(["iverilog", *options, HERE / "scanned_panel.v"], cwd=FOLDER, check=True)
    subprocess.run(["vvp", "panel"], cwd=FOLDER, check=True, stdout=subprocess.DEVNULL)
    return FOLDER / "panel.vcd"


def vcd(seed: Path, refreshes: int) -> Path:
    header, *instants = seed.read_bytes().split(b"\n#")
    timed = [(int(time), changes) for time, _, changes in (each.partition(b"\n") for each in instants)]
    second = [(time, changes) for time, changes in timed if REFRESH_PS <= time < 2 * REFRESH_PS]
    path = FOLDER / f"panel-{refreshes}.vcd"
    with open(path, "wb") as file:
        file.write(header + b"".join(b"\n#%d\n%s" % each for each in timed if each[0] < REFRESH_PS))
        for later_by in range(0, (refreshes - 1) * REFRESH_PS, REFRESH_PS):
            file.write(b"".join([b"\n#%d\n%s" % (time + later_by, changes) for time, changes in second]))
        file.write(b"\n")
    return path


def _pins_of_a_refresh(seed: Path) -> Samples:
    capture = open_capture(seed, Hints())
    profile = PROFILES["stp16dp05"]
    wires = binding.Binder(capture.signals, lambda: capture).bind(
        profile, binding.given_pins(PINS, profile), Needs()
    )
    whole = reduce(Samples.then, capture.samples([source for each in wires.values() for source in each]))
    refresh = whole.rows((whole.time >= REFRESH_PS) & (whole.time < 2 * REFRESH_PS))
    return Samples(refresh.time - REFRESH_PS, refresh.symbols)


def csv(seed: Path, rows: int) -> Path:
    """As Saleae's Logic 2 exports it, with a row for each change."""
    refresh, path = _pins_of_a_refresh(seed), FOLDER / f"panel-{rows}.csv"
    lines = [
        (time, ",".join(map(str, levels)))
        for time, levels in zip(refresh.time.tolist(), refresh.symbols.T.tolist(), strict=True)
    ]
    with open(path, "w") as file:
        file.write(",".join(["Time [s]", *NAMES]) + "\n")
        for count in range(0, rows, len(lines)):
            later_by = count // len(lines) * REFRESH_PS
            file.write(
                "".join(
                    [f"{(time + later_by) / 1e12:.9f},{levels}\n" for time, levels in lines[: rows - count]]
                )
            )
    return path


def sigrok(seed: Path, refreshes: int) -> Path:
    refresh, path = _pins_of_a_refresh(seed), FOLDER / f"panel-{refreshes}.sr"
    in_force = np.searchsorted(refresh.time, np.arange(0, REFRESH_PS, SAMPLE_PS), "right") - 1
    samples = (1 << np.arange(len(NAMES))) @ refresh.symbols[:, in_force]
    metadata = ["[device 1]", "capturefile=logic-1", f"samplerate={10**12 // SAMPLE_PS}", "unitsize=2"]
    metadata += [f"probe{number}={name}" for number, name in enumerate(NAMES, 1)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "\n".join(metadata))
        for number in range(1, refreshes + 1):
            archive.writestr(f"logic-1-{number}", samples.astype("<u2").tobytes())
    return path
