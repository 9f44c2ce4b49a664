"""No broken controller passes, and no correct one gets an error. `make controllers` runs the full number."""

import os
import random
from collections import Counter

import pytest

from stpdp05 import pins
from stpdp05.model.activity import Surroundings
from stpdp05.rules import expectations
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.trace import Block

import writers
from controllers.controller import Controller
from controllers.mistakes import MISTAKES
from controllers.oracle import faults_of
from controllers.style import random_style
from random_traffic import some_seeds
from support import check

#: Each pair is a correct controller, and the same one with a mistake.
PAIRS_FOR_EACH_MISTAKE = int(os.environ.get("STPDP05_PAIRS", 2))


def pair(mistake, number):
    draw = random.Random(f"{mistake} {number}")
    style = random_style(draw)
    while not MISTAKES[mistake].fits(style):
        style = random_style(draw)
    seed = draw.random()
    return (
        style,
        Controller(style, None, random.Random(seed)),
        Controller(style, mistake, random.Random(seed)),
    )


def as_led_chain(controller, chain):
    """The severities that a `LedChain` finds, and whether an `expect_...` after each intent fails."""
    checker = Checker(chain, Recording(chain.profile.pin_names), Log(chain.profile))
    checker.lanes[0].reference.surround(
        Surroundings(0, good=chain.all_channels ^ controller.faulty, marginal=0)
    )
    trace, fed, mismatched = Block.of(controller.rows), -1, False
    for intent in controller.intents:
        block = trace.rows((fed < trace.time) & (trace.time <= intent.time))
        if len(block.time):
            checker.feed(block)
        compare = expectations.frame_mismatch if intent.kind == "picture" else expectations.fault_map_mismatch
        fed, mismatched = intent.time, mismatched or bool(compare(checker, intent.word))
    checker.feed(trace.rows(trace.time > fed))
    checker.finish()
    return {finding.severity for finding in checker.findings() if finding.rule != "cascade_hold"}, mismatched


def as_file(controller, chain, folder):
    """The severities that `stpdp05 check` finds in its waveform."""
    names = [name for name in chain.profile.pin_names if pins.BY_NAME[name] != pins.SDO]
    (folder / "pins.vcd").write_text(writers.vcd(controller.rows, names))
    result = check(folder / "pins.vcd", "--part", chain.part, "--chips", chain.chips, "--vdd", chain.vdd)
    return {finding["severity"] for finding in result["findings"] if finding["rule"] != "cascade_hold"}


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.slow
@pytest.mark.seeded
def test_verdict(mistake, tmp_path, record_property):
    """`cascade_hold` never counts as a catch, because it is about the datasheet and not the controller."""
    tally = Counter()
    for number in some_seeds(PAIRS_FOR_EACH_MISTAKE):
        style, correct, mistaken = pair(mistake, number)
        assert not faults_of(correct, style.chain), (number, style)
        for controller in (correct, mistaken):
            faults = faults_of(controller, style.chain)
            live, mismatched = as_led_chain(controller, style.chain)
            from_file = as_file(controller, style.chain, tmp_path)
            case = (number, style, faults, live, from_file, mismatched)
            if not faults:
                assert "error" not in live | from_file, case
                assert not mismatched or controller is mistaken, case
                kind = "correct" if controller is correct else "harmless mistake"
                tally[f"{kind}, with a warning" if live else kind] += 1
            elif live and from_file:
                tally["broken, with a finding"] += 1
            else:
                assert mismatched and not MISTAKES[mistake].pins_tell, case
                tally["broken, with a failed expectation"] += 1
    record_property("tally", dict(tally))
