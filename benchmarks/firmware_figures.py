"""examples/arduino, which updates two chips 100 times a second, against bare simavr and against real time."""

import subprocess
from collections.abc import Iterator

from stpdp05_tools.avr.build import compile_with_simavr
from stpdp05_tools.sources import ROOT

from .measuring import FOLDER, HERE, ROUNDS, STPDP05, Cost, Figure, compare, growth, measure

_SECONDS, _CLOCK_HZ = 10, 16_000_000
_ELF, _BARE = FOLDER / "led_test.elf", FOLDER / "bare_simavr"


def _run(seconds: int) -> Cost:
    options = ["--clock", f"{_CLOCK_HZ}Hz", "--chips", "2", "--pins", "clk=13,sdi=11,le=10,oe_n=9,sdo=12"]
    return measure(*STPDP05, "run", _ELF, *options, "--for", f"{seconds}s", "--out", FOLDER / "firmware")


def figures() -> Iterator[Figure]:
    subprocess.run(["make", "-s", "-C", ROOT / "examples" / "arduino", f"ELF={_ELF}"], check=True)
    compile_with_simavr([HERE / "bare_simavr.c"], _BARE)
    _run(1)  # It builds the bridge.
    rounds = [(_run(_SECONDS), measure(_BARE, _ELF, str(_SECONDS * _CLOCK_HZ))) for _ in range(ROUNDS)]
    yield compare("a sketch / bare simavr", "s", [(ours.seconds, bare.seconds) for ours, bare in rounds])
    yield compare("a sketch / real time", "s", [(ours.seconds, _SECONDS) for ours, _bare in rounds])
    yield from growth("a sketch, ten times the run", [(_run(10 * _SECONDS), rounds[-1][0])])
