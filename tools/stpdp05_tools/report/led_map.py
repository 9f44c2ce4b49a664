"""The part of the HTML report that shows what the detections made of each LED."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from stpdp05 import Chain
from stpdp05.parts import layout
from stpdp05.results.record import Record

from . import summary
from .markup import Markup, Row, table, tag

#: The worst comes first, and an LED shows the worst that happened to it.
_SYMBOLS = {
    summary.MISSED: "✕",
    summary.FALSE_ALARM: "!",
    summary.MARGINAL: "~",
    summary.UNREAD: "?",
    summary.UNTESTED: "-",
    summary.REPORTED: "•",
    summary.FOUND: "✓",
}
_BLANK, _WIDE_SPACE = "\u00a0", "\u2003"


def render(record: Record) -> Iterator[Markup]:
    """One map for each kind of chain."""
    maps: dict[Chain, dict[summary.LedKey, Counter[str]]] = {}
    for each in record.walk():
        for detection in each.detections:
            leds = maps.setdefault(Chain(each.setup["part"], each.setup["chips"]), defaultdict(Counter))
            for led, outcome in summary.outcomes(detection).items():
                leds[led][outcome] += 1
    if maps:
        yield tag("p", summary.detection_score(record))
        yield _legend()
    for chain, leds in maps.items():
        channels = layout.channel_names(chain.profile)
        rows = [
            Row([f"chip {chip}", *(_led(leds[chip, channel]) for channel in channels)])
            for chip in range(1, chain.chips + 1)
        ]
        yield tag("h3", f"{chain.profile.name} x{chain.chips}")
        yield table(["", *map(str, channels)], rows, css="leds")


def _legend() -> Markup:
    parts: list[str] = []
    for outcome in _SYMBOLS:
        parts += [_led(Counter([outcome])), f" {outcome}{_WIDE_SPACE}"]
    return tag("p", *parts, _led(Counter()), " healthy")


def _led(outcomes: Counter[str]) -> Markup:
    worst = next((outcome for outcome in _SYMBOLS if outcomes[outcome]), "healthy")
    title = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
    return tag("span", _SYMBOLS.get(worst, _BLANK), css=f"led {worst.replace(' ', '-')}", title=title)
