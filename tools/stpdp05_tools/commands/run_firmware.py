"""`stpdp05 run` on an AVR program."""

from argparse import Namespace
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import Record

from .. import options
from ..avr import elf
from ..avr.build import built_bridge
from ..avr.run import FirmwareRun
from ..avr.setup import Setup
from ..sim import processes
from ..watch.watch import Onlooker
from .watching import HANG_SECONDS, Console, run_and_report

_SUFFIXES = (".elf", ".hex", ".ino")
#: By their names among the arguments.
_FOR_HDL = {
    name: f"--{name.replace('_', '-')}"
    for name in ("top", "cells", "sim", "test", "seed", "reset", "reset_n", "vary")
}
_FOR_HDL |= {"parameters": "-P", "defines": "-D", "include_folders": "-I", "file_lists": "-f"}


def is_meant(args: Namespace) -> bool:
    return args.mcu is not None or (len(args.files) == 1 and _is_a_program(args.files[0]))


def _is_a_program(path: Path) -> bool:
    with open(path, "rb") as file:
        return path.suffix.lower() in _SUFFIXES or file.read(len(elf.MAGIC)) == elf.MAGIC


def main(args: Namespace) -> int:
    if len(args.files) != 1:
        raise InputError("give one AVR program, as an ELF file, and no other file")
    for name, flag in _FOR_HDL.items():
        if getattr(args, name):
            raise InputError(f"{flag} applies to Verilog and VHDL, and not to a program")
    if args.waves != "0":
        raise InputError(
            "--waves applies to Verilog and VHDL. The HTML report draws the pins around each finding"
        )
    setup = Setup.read(args, args.files[0])
    timeout_s = HANG_SECONDS if args.timeout is None else options.whole(args.timeout, "timeout", 1, 10**6)

    def run(runs: Path, console: Console) -> tuple[Record, bool]:
        bridge, folder = built_bridge(args.out / "builds"), runs / f"{setup.path.stem}-simavr"
        folder.mkdir(parents=True, exist_ok=True)
        console.say(setup.describe())
        with processes.noting_signals() as interrupted:
            onlooker = Onlooker(console, console.progress, interrupted)
            return FirmwareRun(setup, folder, onlooker).run(bridge, timeout_s), interrupted.is_set()

    return run_and_report(args, setup.path, run)
