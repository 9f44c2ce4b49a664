"""`stpdp05 check` against the tools that only convert or load the same files."""

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from . import large_files
from .measuring import ROUNDS, SHORT_ROUNDS, STPDP05, Cost, Figure, compare, growth, measure

#: These are 60 ms, 5 million rows and a million clocks.
_DUMP_REFRESHES, _CSV_ROWS, _SIGROK_REFRESHES = 135, 5_000_000, 245


def check(path: Path) -> Cost:
    """Six lanes, with every rule and the picture."""
    return measure(*STPDP05, "check", path, "--panel", "hub75:64x32", "--pins", large_files.PINS)


def _dump_figures(seed: Path) -> Iterator[Figure]:
    once, tenfold = (large_files.vcd(seed, count) for count in (_DUMP_REFRESHES, 10 * _DUMP_REFRESHES))
    fst, tenfold_fst = once.with_suffix(".fst"), tenfold.with_suffix(".fst")
    rounds = [(measure("vcd2fst", once, fst), check(once), check(fst)) for _ in range(SHORT_ROUNDS)]
    size = f"{once.stat().st_size / 1e6:.0f} MB"
    yield compare(
        f"check, a VCD of {size} / vcd2fst", "s", [(ours.seconds, peer.seconds) for peer, ours, _ in rounds]
    )
    yield compare("check, its FST / vcd2fst", "s", [(ours.seconds, peer.seconds) for peer, _, ours in rounds])
    measure("vcd2fst", tenfold, tenfold_fst)
    yield from growth("check, ten times the VCD", [(check(tenfold), check(once))])
    yield from growth("check, ten times the FST", [(check(tenfold_fst), check(fst))])
    tenfold.unlink()


def _csv_figures(seed: Path) -> Iterator[Figure]:
    whole, tenth = (large_files.csv(seed, rows) for rows in (_CSV_ROWS, _CSV_ROWS // 10))
    load = [sys.executable, "-c", "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"]
    rounds = [(check(whole), measure(*load, whole), check(tenth)) for _ in range(ROUNDS)]
    yield compare(
        "check, a CSV / numpy.loadtxt", "s", [(ours.seconds, peer.seconds) for ours, peer, _ in rounds]
    )
    yield from growth("check, ten times the CSV", [(many, few) for many, _, few in rounds])
    whole.unlink()


def _real_capture_figure(capture: Path) -> Figure:
    ours = [*STPDP05, "check", "--chips", "4", "--pins", "clk=CLK,sdi=R1,le=LAT,oe_n=OE", str(capture)]
    decode = [
        "sigrok-cli",
        "-i",
        str(capture),
        "-P",
        "spi:clk=CLK:mosi=R1:wordsize=16",
        "-A",
        "spi=mosi-data",
    ]
    pairs = [(measure(*decode).seconds, measure(*ours).seconds) for _ in range(ROUNDS)]
    return compare("sigrok-cli's SPI decode / check", "s", pairs)


def figures() -> Iterator[Figure]:
    starts = [
        (measure(*STPDP05, "limits").seconds, measure(sys.executable, "-c", "").seconds) for _ in range(9)
    ]
    yield compare("limits / Python doing nothing", "s", starts)
    seed = large_files.two_refreshes()
    if shutil.which("vcd2fst"):
        yield from _dump_figures(seed)
    else:
        print("Left out: the VCD and the FST, which need GTKWave's vcd2fst")
    yield from _csv_figures(seed)
    tenfold, once = (large_files.sigrok(seed, count) for count in (10 * _SIGROK_REFRESHES, _SIGROK_REFRESHES))
    yield from growth("check, ten times the .sr", [(check(tenfold), check(once))])
    if os.environ.get("CAPTURE") and shutil.which("sigrok-cli"):
        yield _real_capture_figure(Path(os.environ["CAPTURE"]))
    else:
        print("Left out: the real capture, which needs sigrok-cli and CAPTURE=icn2053_panel.sr")
