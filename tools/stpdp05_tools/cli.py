"""The stpdp05 command line. Each command is imported only when it is used, to keep start-up short."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from stpdp05.errors import InputError
from stpdp05.version import VERSION

COULD_NOT_RUN = 2
_OBJECTS_BETWEEN_SWEEPS = 100_000
#: Their values may begin with a minus sign, which argparse would take for an option.
_SIGNED = ("--from", "--to", "--ambient", "--host-low")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _add_chain(parser: argparse.ArgumentParser, defaults: bool = True) -> None:
    part, vdd = ("stp16dp05", "3.3") if defaults else (None, None)
    suffix = " (default %(default)s)" if defaults else ""
    parser.add_argument("--part", default=part, help="profile, order code or look-alike's TOML" + suffix)
    parser.add_argument("--chips", metavar="N", help="chain length, 1 to 256")
    parser.add_argument(
        "--vdd", default=vdd, metavar="V", help="the chips' supply, such as 3V3 or 5" + suffix
    )


def _add_judged_chain(parser: argparse.ArgumentParser) -> None:
    _add_chain(parser)
    parser.add_argument("--skew", default="0", metavar="T", help="clock skew between neighbouring chips")
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")


def _add_simulation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sim", help="icarus or verilator (default: the first installed); ghdl for VHDL")
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="show all that the tests and design print"
    )
    parser.add_argument("--test", metavar="TEXT", help="only tests whose name has this text; commas separate")
    parser.add_argument("--seed", metavar="N", help="for the random choices (default: a new one)")
    parser.add_argument("--waves", nargs="?", const="1", default="0", metavar="1", help="write waves.vcd")
    parser.add_argument(
        "--timeout", metavar="S", help="seconds for one test (default 300), or of a hang (30)"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("sim_build"), metavar="DIR", help="for all files (default sim_build)"
    )


def _add_reports(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--junit", type=Path, metavar="FILE", help="also write JUnit XML")
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write an HTML report")


def _add_board(parser: argparse.ArgumentParser) -> None:
    """What `check` and `run` both ask."""
    _add_judged_chain(parser)
    parser.add_argument(
        "--pins",
        metavar="clk=A,sdi=B,le=C,oe_n=D",
        help="which signal is which pin (default: by their names)",
    )
    parser.add_argument("--from", dest="start", metavar="T", help="judge from this time, such as 1.5ms")
    parser.add_argument("--order", help="STP24DP05's colour order, if DF0 and DF1 have no signal")
    parser.add_argument(
        "--waive", action="append", default=[], metavar="RULE", help="let these rules pass; commas separate"
    )
    parser.add_argument("--extra-bits", default="0", metavar="N", help="another register shares the chain")
    parser.add_argument("--extra-at", default="far", metavar="END", help="far (default), or near the host")
    parser.add_argument(
        "--shared-bus", action="store_true", help="other devices use CLK and SDI between frames"
    )
    parser.add_argument("--panel", help="hub75:64x32, hub75:32x32/8, hub12:32x16, matrix:16x8, or a CSV file")
    parser.add_argument("--row-settle", default="0", metavar="T", help="the least from a row change to OE")
    parser.add_argument(
        "--png", type=Path, metavar="FILE", help="write the panel's picture, a pixel for each LED"
    )
    parser.add_argument("--movie", type=Path, metavar="FILE", help="write the picture over time, as a GIF")
    parser.add_argument(
        "--expect", type=Path, metavar="FILE", help="fail unless the panel shows this picture"
    )
    parser.add_argument("--tolerance", default="0", metavar="N", help="for --expect, in levels of 255")


def _bench_options() -> _Parser:
    """Those of `run` that apply only without a test file."""
    parser = _Parser(add_help=False)
    for flag, value, meaning in (
        (
            "--clock",
            "[NAME=]RATE",
            "drive a clock input, a bit or an inner net, as in 25MHz; or an AVR's clock",
        ),
        ("--reset", "NAME", "an active-high reset (default: found by its name)"),
        ("--reset-n", "NAME", "an active-low reset"),
        ("--set", "NAME=VALUE", "hold an input or an inner net at a number such as 255, 0xFF or 8'hFF"),
        ("--vary", "NAME[=1,2,3]", "run once for each of one input's telling values"),
        ("--fault", "CHIP:CHANNEL", "open an LED, such as 2:5 or 1:R3; with lanes, LANE:CHIP:CHANNEL"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=value, help=meaning)
    parser.add_argument(
        "--for",
        dest="duration",
        metavar="T",
        help="run for this time, such as 2s (default: it stops by itself)",
    )
    _add_board(parser)
    _add_reports(parser)
    return parser


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="stpdp05", epilog="Exit status: 0 passed, 1 did not pass, 2 could not run.")
    parser.add_argument("--version", action="version", version=f"stpdp05 {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)

    sim = commands.add_parser("sim", help="run the regression on the Verilog chips")
    _add_chain(sim, defaults=False)
    sim.add_argument("--corner", help="the chips' delays: max, typ or min")
    sim.add_argument("--mode", help="pins, or frames to let Verilog play the edges (default above 16 chips)")
    _add_simulation(sim)

    bench = _bench_options()
    run = commands.add_parser(
        "run", parents=[bench], help="simulate your Verilog or VHDL, alone or with tests; or an AVR program"
    )
    run.set_defaults(bench_defaults=vars(bench.parse_args([])))
    run.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="HDL sources and any Python tests, or an ELF"
    )
    run.add_argument("--mcu", help="an AVR program's processor, such as atmega328p (default: the file's)")
    run.add_argument(
        "--top", help="top module (default: the first file's name, or the only one that no other has inside)"
    )
    for flag, name, kind, value, meaning in (
        ("-P", "parameters", str, "NAME=VALUE", "set a parameter or generic of the top module"),
        ("-D", "defines", str, "NAME[=VALUE]", "define a Verilog macro, by default as 1"),
        ("-I", "include_folders", Path, "DIR", "look for included files and data files here too"),
        ("-f", "file_lists", Path, "LIST", "read sources, include folders and macros from a file list"),
    ):
        run.add_argument(flag, dest=name, type=kind, action="append", default=[], metavar=value, help=meaning)
    run.add_argument(
        "--cells", metavar="FAMILY", help="ice40, ecp5 or gowin: take the cells' models from Yosys"
    )
    _add_simulation(run)

    check = commands.add_parser("check", help="hold a waveform or a capture to the datasheet")
    check.add_argument(
        "file", type=Path, metavar="FILE", help="VCD, FST, CSV, sigrok .sr, DSView .dsl or Saleae binary"
    )
    _add_board(check)
    check.add_argument("--to", dest="end", metavar="T", help="judge up to this time")
    check.add_argument("--sample-rate", metavar="RATE", help="such as 24MHz, or exact; overrides the file")
    check.add_argument("--time-unit", metavar="UNIT", help="of a CSV's time column, such as s, ns or 100ps")
    check.add_argument("--volts", action="store_true", help="a CSV is in volts, though it begins like logic")
    check.add_argument("--millivolts", action="store_true", help="a CSV is in mV, and does not say so")
    check.add_argument("--glitch", metavar="T", help="drop pulses of this length or less")
    _add_reports(check)

    limits = commands.add_parser(
        "limits", help="find the highest clock, the currents, the heat and the LED supply range"
    )
    _add_judged_chain(limits)
    limits.add_argument("--clock", metavar="RATE", help="your clock, such as 30MHz (default: the highest)")
    limits.add_argument("--rext", "--r-ext", metavar="OHMS", help="such as 1k; R,G,B on STP24DP05")
    limits.add_argument("--current", metavar="I", help="in place of --rext (default 20mA)")
    limits.add_argument(
        "--vled", "--led-supply", metavar="V", help="LED supply (default: the lowest good one)"
    )
    limits.add_argument(
        "--vf", "--forward-voltage", metavar="V", help="forward voltage of one LED (default 2V)"
    )
    limits.add_argument("--leds", default="1", metavar="N", help="LEDs in series on each channel (default 1)")
    limits.add_argument("--host", "--host-level", metavar="V", help="the host's high level (default: VDD)")
    limits.add_argument("--host-low", default="0", metavar="V", help="the host's low level (default 0)")
    limits.add_argument("--package", help="such as TSSOP24 (default: the order code's, else all)")
    limits.add_argument("--ambient", default="25", metavar="C", help="the air's temperature (default 25)")
    limits.add_argument("--json", action="store_true", help="print the result as JSON")

    constraints = commands.add_parser("constraints", help="write timing constraints for stpdp05_host")
    _add_chain(constraints)
    constraints.add_argument("--clock", required=True, metavar="RATE", help="the controller's, such as 60MHz")
    constraints.add_argument(
        "--format", default="sdc", help="sdc (default) for Quartus and OpenSTA, or xdc for Vivado"
    )
    constraints.add_argument("--led-clock", metavar="RATE", help="the controller's LED_CLK_HZ")
    constraints.add_argument("--skew", default="0", metavar="T", help="its SKEW_PS, such as 2ns")
    constraints.add_argument(
        "--board-delay",
        default="0",
        metavar="T",
        help="of traces and level shifters: 1ns, or clk=1ns,sdo=2ns..6ns",
    )
    constraints.add_argument(
        "--ports",
        default="",
        metavar="sys=A,clk=B",
        help="your names for clk, sdi, le, oe_n, sdo, and sys: the system clock's port or PLL pin",
    )

    sources = commands.add_parser("sources", help="print the paths of the Verilog files")
    which = sources.add_mutually_exclusive_group()
    which.add_argument("--rtl", action="store_true", help="only the synthesizable ones")
    which.add_argument("--bench", action="store_true", help="with the bench that `Bench` drives")
    which.add_argument("--core", action="store_true", help="the folder of the FuseSoC core instead")
    which.add_argument("--part-template", action="store_true", help="the template of a look-alike instead")

    report = commands.add_parser("report", help="show a saved result again")
    report.add_argument("file", type=Path, metavar="FILE", help="a results.json")
    _add_reports(report)
    return parser


def _parse(words: list[str]) -> argparse.Namespace:
    for at in reversed(range(len(words) - 1)):
        if words[at] in _SIGNED:
            words[at : at + 2] = ["=".join(words[at : at + 2])]
    parser = make_parser()
    args, left_over = parser.parse_known_args(words)
    # argparse takes only the first group of files, and leaves those that come after an option.
    if args.command == "run":
        args.files += [Path(word) for word in left_over if not word.startswith("-")]
        left_over = [word for word in left_over if word.startswith("-")]
    if left_over:
        parser.error(f"unrecognized arguments: {' '.join(left_over)}")
    if args.command in ("sim", "run") and sys.platform == "win32":
        raise InputError(
            f"`stpdp05 {args.command}` needs Linux or macOS. On Windows, use WSL, or run LedChain from"
            " cocotb's own Makefile or Python runner."
        )
    return args


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Nothing here gains from BLAS, whose threads would take time to start, and much address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A long trace makes millions of small tuples, and each sweep for cycles would look at them all again.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    try:
        args = _parse(list(sys.argv[1:] if argv is None else argv))
        status: int = import_module(f".commands.{args.command}", __package__).main(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        print(f"stpdp05: {error}", file=sys.stderr)
    except OSError as error:
        print(
            f"stpdp05: {f'{error.filename}: {error.strerror}' if error.filename else error}", file=sys.stderr
        )
    except MemoryError:
        print("stpdp05: out of memory", file=sys.stderr)
    except KeyboardInterrupt:
        print("stpdp05: interrupted", file=sys.stderr)
    return COULD_NOT_RUN
