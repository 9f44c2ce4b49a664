"""Building AVR programs, and running them."""

import json
import os
import shutil
import subprocess

import pytest

from stpdp05 import InputError
from stpdp05_tools.avr.build import simavr_prefix

from support import BUILDS, command

PINS = "clk=D13,sdi=D11,le=D10,oe_n=D9"


def require_tools():
    if not os.environ.get("STPDP05_REQUIRE_ALL"):
        try:
            simavr_prefix()
        except InputError as error:
            pytest.skip(str(error))
        if not shutil.which("avr-gcc"):
            pytest.skip("avr-gcc is not installed")


def built(folder, code, mcu="atmega328p"):
    require_tools()
    source, elf = folder / "main.c", folder / "main.elf"
    headers = ("avr/io.h", "avr/interrupt.h", "avr/sleep.h", "avr/wdt.h", "avr/eeprom.h", "util/delay.h")
    source.write_text("".join(f"#include <{name}>\n" for name in headers) + code)
    options = [f"-mmcu={mcu}", "-DF_CPU=16000000", "-Os", "-std=gnu11"]
    subprocess.run(["avr-gcc", *options, "-o", elf, source], check=True)
    return elf


def arguments(elf, *options, pins=PINS):
    """All tests share the bridge's build."""
    out = elf.parent / "out"
    if not out.exists():
        out.mkdir()
        BUILDS.mkdir(parents=True, exist_ok=True)
        (out / "builds").symlink_to(BUILDS)
    return ["run", elf, "--clock", "16MHz", "--pins", pins, "--out", out, *options]


def run(elf, *options, pins=PINS):
    status, out, err = command(*arguments(elf, "--json", *options, pins=pins))
    assert status in (0, 1), err
    result = json.loads(out)
    assert status == (result["verdict"] != "passed")
    return result


def printed(result):
    return [note.partition(": ")[2] for note in result["notes"] if note.startswith("UART")]


def worst(result, parameter):
    return next(margin["worst_ps"] for margin in result["margins"] if margin["parameter"] == parameter)
