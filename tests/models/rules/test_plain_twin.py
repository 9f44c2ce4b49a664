"""The block-wise rules find exactly what their plain statements in tests/plain find."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05 import Chain
from stpdp05.model.activity import Surroundings
from stpdp05.rules.catalog import RULES
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.trace import FOREVER, Block

import plain
from random_traffic import chains, random_blocks, random_rows, seeds, some_seeds
from support import NS, counts


def checked_in(blocks, chain, cut_short=False, **recording):
    checker = Checker(chain, Recording(chain.profile.pin_names, **recording), Log(chain.profile))
    checker.lanes[0].reference.surround(Surroundings(0, good=chain.all_channels, marginal=0))
    for block in blocks:
        checker.feed(block)
    checker.finish(cut_short)
    return checker


@settings(max_examples=120)
@given(chains, st.sampled_from([0, 0, 5 * NS, 20 * NS]), st.booleans(), seeds)
def test_the_rules_equal_their_plain_statements(chain, skew_ps, with_x, draw):
    chain = replace(chain, skew_ps=skew_ps)
    rows = random_rows(chain, draw, with_x)
    assert counts(checked_in(random_blocks(rows, draw), chain)) == plain.findings(plain.History(chain, rows))


@pytest.mark.seeded
def test_that_traffic_makes_every_rule_on_the_hosts_pins_fire():
    fired = Counter()
    for seed in some_seeds(300):
        chain = Chain("stp16dp05-r4", chips=1 + seed % 2)
        fired.update(
            counts(checked_in([Block.of(random_rows(chain, random.Random(seed), seed % 3 == 0))], chain))
        )
    # The board's rules use no numpy, a glitch is no part of a trace, and the rest judge a chip's outputs.
    elsewhere = {"rating", "logic_level", "led_supply", "junction_temperature", "glitch"}
    # Rows and volts have tests of their own.
    elsewhere |= {
        "row_while_lit",
        "row_settle",
        "word_on_wrong_row",
        "scan_stalled",
        "uneven_rows",
        "missing_rows",
    }
    elsewhere |= {"selects_inverted", "t_rise_fall", "ringing"}
    # test_light.py holds these to their plain statements, on traffic that makes them fire.
    elsewhere |= {"oe_inverted", "pulse_without_light"}
    assert set(RULES) - set(fired) == elsewhere | {
        "status_misread",
        "sdo_mismatch",
        "output_mismatch",
        "propagation",
    }


@given(chains, st.sampled_from([0, 4 * NS]), st.sampled_from([0, 3000 * NS, FOREVER]), st.booleans(), seeds)
def test_block_cuts_change_nothing_in_a_capture_either(chain, sample_ps, unseen_ps, cut_short, draw):
    rows = random_rows(chain, draw)
    rows = rows[draw.randrange(len(rows)) :]
    whole, cut = (
        checked_in(blocks, chain, cut_short, sample_ps=sample_ps, unseen_ps=unseen_ps)
        for blocks in ([Block.of(rows)], random_blocks(rows, draw))
    )
    assert (counts(whole), whole.lanes[0].frames, whole.modes) == (
        counts(cut),
        cut.lanes[0].frames,
        cut.modes,
    )
    assert (whole.log.margins, set(whole.log.unchecked)) == (cut.log.margins, set(cut.log.unchecked))
