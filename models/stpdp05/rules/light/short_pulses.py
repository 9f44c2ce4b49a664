"""A legal OE pulse that is over before a channel has come on."""

import numpy as np

from ... import pins
from ...parts import layout
from ...traffic.edges import Edge
from ...traffic.trace import count_until, preceded
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.intervals import surely_shorter
from ..plumbing.keys import CLOCKS_AFTER_OE_PULSE, KeyWait, Pulse, key_is_under_way
from ..plumbing.rule import WARNING, Rule

PULSE_WITHOUT_LIGHT = Rule(
    "pulse_without_light",
    WARNING,
    fires_when="An OE pulse meets t_wEN and gives a channel no light, as with STP24DP05's gradual delay.",
    cure="Lengthen the shortest OE pulse, or raise DG.",
    table="switching",
)


class ShortPulseRule(Check):
    """It takes the latest turn-on and the earliest turn-off. A key's pulse is not meant to light anything."""

    rules = (PULSE_WITHOUT_LIGHT,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        """Only a delay that is longer than t_wEN can swallow a legal pulse."""
        return setting.chain.enable_loss_ps(gradual=True) >= setting.chain.profile.minimums.t_wen

    def __init__(self, setting: Setting) -> None:
        self._chain, self._log, self._sample_ps = setting.chain, setting.log, setting.recording.sample_ps
        self._banks = layout.bank_masks(setting.chain)
        #: The channels that have a one in any lane, and for each OE whether DG was low when it last fell.
        self._ones, self._is_gradual = 0, dict.fromkeys(self._banks, False)
        self._maybe_keys = KeyWait[tuple[Pulse, int]]()

    def follow(self, step: Step) -> None:
        edges, clocks, latches = step.shared.edges, step.shared.clocks, step.shared.latches
        ones = preceded(self._ones, np.bitwise_or.reduce([lane.latches.value for lane in step.lanes]))
        self._ones = int(ones[-1])
        for pin, pulses in step.oe_pulses.items():
            falls = edges.rows(Edge(pin, rising=False))
            is_gradual = preceded(self._is_gradual[pin], edges.level[falls] & pins.DG_N == 0)
            self._is_gradual[pin] = bool(is_gradual[-1])
            is_short = surely_shorter(pulses.lengths, self._chain.enable_loss_ps(True) + 1, self._sample_ps)
            is_short &= pulses.lengths >= self._chain.profile.minimums.t_wen
            if not is_short.all():
                self._log.passed.add(PULSE_WITHOUT_LIGHT)
            short = pulses.only(is_short & is_gradual[count_until(edges.time[falls], pulses.starts)])
            words = ones[np.searchsorted(latches.time, short.ends)].tolist()
            inside, last_clocks = clocks.count_inside(*short).tolist(), clocks.number_at(short.ends).tolist()
            for pulse, word, count, clock in zip(short.each(), words, inside, last_clocks, strict=True):
                if count == 1:
                    self._maybe_keys.add(
                        (Pulse(*pulse), word & self._banks[pin]), clock + CLOCKS_AFTER_OE_PULSE
                    )
                else:
                    self._judge(Pulse(*pulse), word & self._banks[pin])
        for pulse_and_ones, _by_key, changed_mode in self._maybe_keys.decide(clocks):
            if not changed_mode:
                self._judge(*pulse_and_ones)

    def finish(self, end: End) -> None:
        for key_ends_at, pulse_and_ones in self._maybe_keys.give_up():
            if not key_is_under_way(end.shared.clocks, key_ends_at):
                self._judge(*pulse_and_ones)

    def _judge(self, pulse: Pulse, ones: int) -> None:
        """With DG low, each channel of a bank comes on one step after the one below it."""
        profile, length = self._chain.profile, pulse.end - pulse.start
        longest = length + max(self._sample_ps - 1, 0)
        lost_ps = {
            name: self._chain.enable_loss_ps() + number % profile.bank_size * profile.stagger_ps
            for number, name in enumerate(layout.channel_names(profile))
        }
        lit = {led.channel for led in layout.leds_in(self._chain, ones)}
        if dark := [name for name, ps in lost_ps.items() if name in lit and longest <= ps]:
            needed = max(lost_ps[name] for name in dark)
            text = (
                f"with DG low, an OE pulse of {show_time(length)} never lights {', '.join(map(str, dark))}:"
                f" the delays take up to {show_time(needed)} of it"
            )
            self._log.report(
                PULSE_WITHOUT_LIGHT, pulse.end, text, start=pulse.start, measured=length, limit=needed
            )
