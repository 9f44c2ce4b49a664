"""Every top module has the shape of every profile, and acts as its plain `Chip`."""

import random
import re
import subprocess
from pathlib import Path

import pytest

from stpdp05 import Chip, pins
from stpdp05.parts.datasheet import ENTER_KEY, RESUME_KEY
from stpdp05.parts.layout import channel_names
from stpdp05.parts.profiles import PROFILES
from stpdp05_tools import sources

from support import US, simulator


def moves(profile, draw):
    """One input at a time: words, keys and detections, with the other pins thrown in."""
    others = [pin for pin in profile.pin_names if pin not in ("clk", "sdi", "sdo")]
    for turn in range(24):
        key = (ENTER_KEY, RESUME_KEY)[turn // 3 % 2]
        for oe_n, le in key if turn % 3 == 0 else [(draw.randrange(2), 0)] * (profile.channels + 1):
            yield from [
                ("oe_n", oe_n),
                ("le", le),
                ("sdi", draw.randrange(2) * (turn < 20)),
                ("clk", 1),
                ("clk", 0),
            ]
        yield from [("le", 1), ("le", 0)]
        yield from [(pin, draw.randrange(2)) for pin in others if pin != "le"]
        yield from [("hot", 1), ("hot", 0)]


def own_tops(profile):
    """The part's two named modules, with each port on the net of its name. A part need not have any."""
    files = {path.stem: path.read_text() for path in sources.timed()}
    if profile.part not in files:
        return ""
    instances = []
    for name, renamed in ((profile.part, ()), (f"{profile.part}_timed", ("sdo", "shutdown"))):
        header = re.sub("//.*|`.*", "", files[name].partition("\n);")[0])
        ports = re.findall(r"\w+(?=,|\s*$)", "".join(re.findall(r"(?:input|output)\b.*\n?", header)), re.M)
        wires = [f".{port}({'own_timed_' * (port in renamed)}{port})" for port in dict.fromkeys(ports)]
        parameter = next((f"#(.{each}({each}))" for each in ("REV", "PART") if f" {each} =" in header), "")
        instances.append(f"{name} {parameter} own_{name} ({', '.join(wires)});")
    return "\n".join(instances)


@pytest.mark.parametrize("name", PROFILES)
def test_every_top_has_the_profiles_shape(name, tmp_path):
    profile, chip, draw = PROFILES[name], Chip(name), random.Random(1)
    faulty = draw.sample(range(profile.channels), 3)
    for channel in faulty:
        chip.inject(channel_names(profile)[channel])
    led_ok = (1 << profile.channels) - 1 - sum(1 << channel for channel in faulty)
    level, inputs, expected = pins.IDLE, [], []
    for pin, high in [("clk", 0), *moves(profile, draw)]:
        if pin == "hot":
            chip.overheated = bool(high)
        else:
            chip.set(pin, high)
            level = level & ~pins.BY_NAME[pin] | pins.BY_NAME[pin] * high
        chip.wait(2 * US)
        inputs.append(f"{led_ok << 11 | chip.overheated << 10 | level:x}\n")
        flags = 4 * chip.shutdown + 2 * chip.thermal_flag + chip.error_flag
        expected += [f"{top} {chip.sdo} {chip.outputs} {flags}" for top in ("core", "emulator", "timed")]
    (tmp_path / "pins.hex").write_text("".join(inputs))

    word, icarus = 0xC0DE5B >> 24 - profile.channels, simulator("icarus")
    parameters = {"PART": f'"{name}"', "W": profile.channels, "BANKS": len(profile.enables)}
    parameters |= {"STEPS": len(inputs), "REV": profile.revision, "WORD": word}
    options = [f"-Pevery_top.{each}={value}" for each, value in parameters.items()]
    (tmp_path / "own_tops.vh").write_text(own_tops(profile))
    options += ["-DHAS_OWN_TOPS"] * bool(own_tops(profile))
    files = [Path(__file__).with_name("every_top.v"), *sources.timed()]
    run = {"cwd": tmp_path, "env": icarus.environment(), "capture_output": True, "text": True}
    built = subprocess.run([icarus.program, "-s", "every_top", "-o", "tops", *options, *files], **run)
    assert (built.returncode, built.stderr) == (0, "")  # A port of another width gives a warning.
    lines = subprocess.run(["vvp", "tops"], **run).stdout.splitlines()
    printed = [line for line in lines if not re.match(r"ERROR|WARNING|.*\$finish", line)]
    assert printed == [*expected, f"chain {word} 0"]
