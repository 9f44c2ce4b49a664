"""What the launcher asked for, and a bench set up that way."""

import json
import os
import random
from dataclasses import replace
from typing import Any, NoReturn

import pytest

from stpdp05 import Chain, Led
from stpdp05.parts import layout
from stpdp05.results.record import SKIPPED, Record
from stpdp05.rules.plumbing.findings import Margin

from .. import cocotb_test, records
from ..bench import Bench

_RUN = json.loads(os.environ["STPDP05_RUN"])
CHAIN = Chain(**_RUN["chain"])
SWEEP: bool = _RUN["sweep"]
FRAME_LEVEL: bool = _RUN["frame_level"]

PROFILE, BITS = CHAIN.profile, CHAIN.bits
ONES = CHAIN.all_channels
#: Patterns in which the bit changes at every place, at every second one, and at every fourth.
ONE_IN_TWO, TWO_IN_FOUR, FOUR_IN_EIGHT = (int(digits * (BITS // 8), 16) for digits in ("55", "33", "0F"))
#: The colour order of STP24DP05 while its DF pins float.
_FLOATING_ORDER = "BGR" if PROFILE.colour_orders else ""
LEDS: list[Led] = layout.leds_in(CHAIN, ONES)
NS, US = 1000, 1_000_000


def bench_on(dut: Any, chain: Chain = CHAIN, **options: Any) -> Bench:
    return Bench(dut, chain, **{"frame_level": FRAME_LEVEL, **options})


def skip(reason: str) -> NoReturn:
    """cocotb's results lose the reason, so it goes into a record."""
    records.deliver(Record(cocotb_test.name(), SKIPPED, reason))
    pytest.skip(reason)


def margin(bench: Bench, parameter: str) -> Margin:
    found = [each for each in bench.log.margins.values() if each.parameter == parameter]
    assert len(found) == 1, f"{parameter} was not measured against one limit"
    return found[0]


def variant(**changes: Any) -> Chain:
    return replace(CHAIN, **changes)


def on_wire(channels: int) -> int:
    """A word as the host must send it while the DF pins float."""
    return layout.to_wire(CHAIN, _FLOATING_ORDER, channels)


def on_channels(wire: int) -> int:
    """The channels that a word lights if it is sent while the DF pins float."""
    return layout.to_channels(CHAIN, _FLOATING_ORDER, wire)


def random_word() -> int:
    return random.getrandbits(BITS)


async def show(bench: Bench, word: int) -> None:
    """Latch a word, enable it, and see it on the pins."""
    await bench.host.write(word)
    await bench.host.enable()
    await bench.idle()
    assert bench.sinking == word, f"wrote {word:#x}, and the pins show {bench.sinking:#x}"
