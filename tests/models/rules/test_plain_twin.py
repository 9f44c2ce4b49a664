"""The block-wise rules find exactly what their plain statements in tests/plain find."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05 import Chain
from stpdp05.model.activity import Surroundings
from stpdp05.parts.sharing import Sharing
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


@settings(max_examples=120)
@given(chains, st.booleans(), st.booleans(), st.booleans(), seeds)
def test_so_do_the_excuses_of_a_shared_bus_a_reset_and_a_cut(chain, shared_bus, cut_short, has_a_reset, draw):
    rows = random_rows(chain, draw)
    rows = rows[: draw.randrange(len(rows)) + 1] if cut_short else rows
    cuts = sorted(draw.sample(range(1, len(rows)), 2)) if has_a_reset and len(rows) > 2 else []
    recording = Recording(chain.profile.pin_names, sharing=Sharing(shared_bus=shared_bus))
    checker = Checker(chain, recording, Log(chain.profile))
    checker.lanes[0].reference.surround(Surroundings(0, good=chain.all_channels, marginal=0))
    for first, last in pairwise([0, *cuts, len(rows)]):
        if first:
            checker.note_reset(rows[first][0], asserted=first == cuts[0])
        checker.feed(Block.of(rows[first:last]))
    checker.finish(cut_short)
    history = plain.History(chain, rows, shared_bus, cut_short, reset=[rows[at][0] for at in cuts])
    assert counts(checker) == plain.findings(history)


@given(chains, seeds)
def test_so_do_the_excuses_of_a_trace_that_begins_late(chain, draw):
    """The chips' state is unknown then, so only the rules on frames and on the first light are compared."""
    rows = random_rows(chain, draw)
    rows = rows[draw.randrange(len(rows)) :]
    found = counts(checked_in(random_blocks(rows, draw), chain, cut_short=True, unseen_ps=FOREVER))
    stated = plain.findings(plain.History(chain, rows, cut_short=True, began_late=True))
    for rule in ("frame_length", "no_frame", "latch_inside_burst", "enable_before_first_latch"):
        assert found.get(rule, 0) == stated[rule]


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
