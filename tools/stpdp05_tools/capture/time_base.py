"""From a file's ticks, samples or seconds to picoseconds; and what a file says about its sample rate."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stpdp05 import units
from stpdp05.errors import InputError
from stpdp05.traffic.trace import Ints
from stpdp05.units import MAX_TIME_PS

from .base import Hints, Signal
from .ila import MARKS_OF_A_DUMP

_ANALYZERS = re.compile(
    r"sigrok|pulseview|dsview|chronovu|saleae|kingst|digilent|waveforms|logic analy|signal ?tap|\bila\b", re.I
)
_VIVADO_ILA = re.compile(r"vivado(?! simulator)", re.I)
_RATE_UNIT = r"[kMG]? ?(?:Hz|Sa?/s|sps)"
_RATE_FIELD = re.compile(
    rf"(?:sampl(?:e|ing)[ _]?(?:rate|frequency)|channels at)(?: ?[(\[](?P<label_unit>{_RATE_UNIT})[)\]])?"
    r"[ \t:=,;\"]{0,20}(?P<number>[0-9](?:[0-9.,_' \u00a0\u202f]{0,30}[0-9])?(?:e[-+]?[0-9]{1,2})?)"
    rf"(?:[ \t,;\"]{{0,3}}(?P<unit>{_RATE_UNIT}|[kMG])(?![\w/])|[ \t,;\"]*$)",
    re.I | re.M,
)
_INTERVAL_FIELD = re.compile(
    r"(?:sampl(?:e|ing) (?:interval|period)|time interval)[\s:=,;\"]{1,20}([0-9][0-9.e+-]{0,20})"
    r"(?:[ \t,;\"]{0,3}([munpµ]?s)(?:ec\w*)?\b)?",
    re.I,
)
#: A smaller number without a unit more likely lacks its "MHz" than means hertz.
_LOWEST_BARE_RATE = 1000
_MOST_SAMPLES_TRIED = 5000


class DumpClock(NamedTuple):
    """The time base of a VCD or an FST, which simulators and analyzers both write."""

    tick_ps: Fraction
    sample_ps: int
    from_analyzer: bool
    notes: list[str]


def dump_clock(header: str, tick_ps: Fraction, hints: Hints, signals: Sequence[Signal]) -> DumpClock:
    """`header` is what the dump says about the tool that wrote it, and `tick_ps` is its timescale."""
    names = {signal.path.rpartition(".")[2] for signal in signals}
    if {"scope_clk", "scope_trig"} <= names and hints.sample_rate != 0:
        return _litescopes_clock(tick_ps, hints)
    if (names >= MARKS_OF_A_DUMP or _VIVADO_ILA.search(header)) and hints.sample_rate != 0:
        if hints.sample_rate is None:
            raise InputError(
                "a tick of Vivado's ILA is one sample, whatever the timescale says: give the ILA's clock, as"
                " in --sample-rate 100MHz. For a simulation, give --sample-rate exact"
            )
        return DumpClock(units.PS_PER_SECOND / hints.sample_rate, sample_period(hints.sample_rate), True, [])
    if "quartus" in header.lower() and hints.sample_rate != 0:
        raise InputError(
            "the times in a VCD from Quartus need not be real ones: export SignalTap's data as CSV, or give"
            " --sample-rate exact if they are"
        )
    from_analyzer = bool(hints.sample_rate or _ANALYZERS.search(header))
    rate = hints.sample_rate if hints.sample_rate is not None else stated_rate(header)
    if rate is not None:
        return DumpClock(tick_ps, sample_period(rate, tick_ps), from_analyzer, [])
    if not from_analyzer:
        return DumpClock(tick_ps, 0, False, [])
    note = (
        "The analyzer states no sample rate, so its timescale is taken for one; give --sample-rate if it was"
        " slower."
    )
    return DumpClock(tick_ps, math.ceil(tick_ps), True, [note])


def _litescopes_clock(tick_ps: Fraction, hints: Hints) -> DumpClock:
    """It writes each sample twice, so that `scope_clk` has both its levels."""
    if hints.sample_rate:
        tick_ps = units.PS_PER_SECOND / hints.sample_rate / 2
    elif tick_ps <= 1:
        raise InputError("this LiteScope does not state its clock: give that, as in --sample-rate 100MHz")
    return DumpClock(tick_ps, math.ceil(2 * tick_ps), True, [])


def sample_period(rate: Fraction, tick_ps: Fraction = Fraction(1)) -> int:
    """How far an interval may be off. Times that are rounded to a coarser tick add to it."""
    if not rate:
        return 0
    rounded = tick_ps > 1 and units.PS_PER_SECOND / rate % tick_ps != 0
    return units.period_ps(rate) + (math.ceil(tick_ps) if rounded else 0)


def to_ps(ticks: Ints, tick_ps: Fraction) -> Ints:
    """Halves round up, so that an interval of whole picoseconds keeps its length wherever it lies."""
    largest = max(int(ticks.max(initial=0)), -int(ticks.min(initial=0)))
    refuse_late(largest * tick_ps)
    if 2 * (largest + 1) * max(tick_ps.numerator, tick_ps.denominator) >= 2**63:
        ticks = ticks.astype(object)
    if tick_ps.denominator == 1:
        return (ticks * tick_ps.numerator).astype(np.int64, copy=False)
    times = (2 * tick_ps.numerator * ticks + tick_ps.denominator) // (2 * tick_ps.denominator)
    return times.astype(np.int64, copy=False)


def one_to_ps(ticks: int, tick_ps: Fraction) -> int:
    return int(to_ps(np.array([ticks], object), tick_ps)[0])


def refuse_late(ps: Fraction | float) -> None:
    if not -MAX_TIME_PS <= ps <= MAX_TIME_PS:
        raise InputError(f"a time of {float(ps) / units.PS_PER_SECOND:.3g} s is past the limit of 13 days")


def stated_rate(text: str) -> Fraction | None:
    """The sample rate in a file's header. It is None unless all of its number and unit can be read."""
    field = _RATE_FIELD.search(text)
    if not field:
        return None
    number, unit = _ungrouped(field["number"]), field["unit"] or field["label_unit"] or ""
    try:
        rate = units.parse(number + unit.replace("g", "G"), "Hz")
    except InputError:
        return None
    lowest = 1 if unit else _LOWEST_BARE_RATE
    return rate if rate >= lowest and rate <= units.PS_PER_SECOND else None


def stated_interval(text: str) -> Fraction | None:
    """The time between two samples in a scope's header, in seconds."""
    try:
        field = _INTERVAL_FIELD.search(text)
        seconds = units.parse((field[1] + (field[2] or "")).lower(), "s") if field else None
    except InputError:
        return None
    return seconds if seconds and Fraction(1, units.PS_PER_SECOND) <= seconds <= 1 else None


def _ungrouped(number: str) -> str:
    """250,000,000 has groups and 2,5 has decimals. 2,500 could have either, and is left unreadable."""
    grouped = re.fullmatch(r"[0-9]{1,3}(\D)[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]0*)?", number)
    if grouped and (grouped[1] not in ".," or number.count(grouped[1]) > 1):
        return re.split("[.,]", number.replace(grouped[1], ""))[0]
    if re.fullmatch(r"[0-9]+,(?![0-9]{3}$)[0-9]+(e.*)?", number, re.I):
        return number.replace(",", ".")
    return re.sub(r"\s", "?", number)


def coarsest_period(times: Sequence[int], digit_ps: int) -> int:
    """The longest sample period that explains these times, each of which may be rounded to `digit_ps`.

    The true one is no longer, so the verdicts that rest on it are safe. The shortest gap is tried as one
    sample, then as two, and so on, until every other gap is a whole number of such samples too.
    """
    gaps = sorted({later - earlier for earlier, later in pairwise(times)})
    if not gaps:
        return 0
    exact = math.gcd(*gaps)
    for samples in range(1, min(gaps[0] // (3 * digit_ps), _MOST_SAMPLES_TRIED) + 1):
        if periods := _periods_that_fit(gaps, samples, digit_ps):
            shortest, longest = periods
            return exact if shortest - 1e-6 <= exact <= longest + 1e-6 else math.ceil(longest) + digit_ps
    return exact if exact > 1 else 0


def _periods_that_fit(gaps: list[int], samples_in_first: int, digit_ps: int) -> tuple[float, float] | None:
    """The range of periods that fit all the gaps. Each gap whose number of samples is sure narrows it."""
    shortest, longest = (gaps[0] - digit_ps) / samples_in_first, (gaps[0] + digit_ps) / samples_in_first
    for gap in gaps:
        fewest = math.ceil((gap - digit_ps) / longest - 1e-9)
        most = math.floor((gap + digit_ps) / shortest + 1e-9)
        if fewest > most:
            return None
        if fewest == most:
            shortest, longest = max(shortest, (gap - digit_ps) / most), min(longest, (gap + digit_ps) / most)
    return shortest, longest
