"""`stpdp05 constraints`."""

import re
from argparse import Namespace
from collections.abc import Collection

from stpdp05 import units
from stpdp05.errors import InputError, not_one_of

from .. import options
from ..constraints.schedule import schedule_for
from ..constraints.sdc import FORMATS, PORTS, BoardDelay, Constraints

#: Nothing in such a name means anything to Tcl between braces.
_PORT_NAME = re.compile(r"[A-Za-z_][\w./\[\]]{0,500}", re.ASCII)
#: Quartus's paths have more signs, and wildcards. A backslash before a letter cannot escape a brace.
_QUARTUS_PIN = re.compile(r"(?=.*\|)(?:[\w./|~:*\[\]]|\\[A-Za-z]){1,500}", re.ASCII)
_LONGEST_DELAY_PS = 10**6


def main(args: Namespace) -> int:
    if args.format not in FORMATS:
        raise not_one_of("format", args.format, FORMATS)
    chain = options.chain(args, None if args.chips is None else options.chips(args.chips))
    clk_hz = round(options.hertz(args.clock))
    led_clk_hz = None if args.led_clock is None else round(options.hertz(args.led_clock))
    schedule = schedule_for(chain, clk_hz, led_clk_hz)
    constraints = Constraints(
        chain, clk_hz, led_clk_hz, schedule, _ports(args.ports), _delays(args.board_delay)
    )
    print(constraints.text(args.format))
    return 0


def _ports(text: str) -> dict[str, str]:
    ports = PORTS | _by_name(text, PORTS, "--ports", "sys=clk_60m,sdi=j1[2]")
    for pin, name in ports.items():
        if not (_PORT_NAME.fullmatch(name) or (pin == "sys" and _QUARTUS_PIN.fullmatch(name))):
            raise InputError(
                f"{name!r} is no name of a port: give the bare name, without braces, spaces or quotes. Only"
                " sys may be a pin inside the FPGA."
            )
        if list(ports.values()).count(name) > 1:
            raise InputError(f"two pins are on the port {name!r}; the system clock is called sys in --ports")
    return ports


def _delays(text: str) -> dict[str, BoardDelay]:
    """One delay is that of every trace."""
    pins = [pin for pin in PORTS if pin != "sys"]
    given = (
        _by_name(text, pins, "--board-delay", "clk=1ns,sdi=0.8ns..1.5ns")
        if "=" in text
        else dict.fromkeys(pins, text)
    )
    return {pin: _delay(given.get(pin, "0")) for pin in pins}


def _delay(text: str) -> BoardDelay:
    least, _dots, most = text.partition("..")
    delay = BoardDelay(units.parse_ps(least), units.parse_ps(most or least))
    if not 0 <= delay.least <= delay.most <= _LONGEST_DELAY_PS:
        raise InputError(f"the delay {text!r} is out of range; valid: 0 to 1 us, with the least first")
    return delay


def _by_name(text: str, valid: Collection[str], option: str, example: str) -> dict[str, str]:
    found = {}
    for item in filter(str.strip, text.split(",")):
        name, _equals, value = (part.strip() for part in item.partition("="))
        if not value or name in found:
            raise InputError(f"cannot read {option} {item!r}: name each pin once, as in {example}")
        if name not in valid:
            raise not_one_of("pin", name, valid)
        found[name] = value
    return found
