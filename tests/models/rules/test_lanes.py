"""Several lanes in one pass, another register in the chain, and other devices on the bus."""

from collections import Counter

import pytest
from hypothesis import given, settings

from stpdp05 import InputError, pins
from stpdp05.rules.checker import Checker
from stpdp05.rules.plumbing.findings import Log
from stpdp05.rules.plumbing.recording import Recording
from stpdp05.traffic.trace import Block

from random_traffic import chains, random_rows, seeds
from scanning import NS, Scanner, inspect
from support import checked, counts

ON_DATA = ("t_setup_d", "t_hold_d", "detect_not_all_on")
#: These depend on the data of all lanes together.
ON_ANY_LANE = ("ghosting", "never_lit", "detect_window", "frame_length", "test_pattern_shown")


@settings(max_examples=40)
@given(chains, seeds)
def test_lanes_find_what_each_would_find_alone(chain, draw):
    first = random_rows(chain, draw)
    lanes = [
        first,
        *(
            [(time, level ^ pins.SDI * (draw.random() < 0.2), x) for time, level, x in first]
            for _ in range(2)
        ),
    ]
    together = Checker(chain, Recording(chain.profile.pin_names, lanes=3), Log(chain.profile))
    for at in range(0, len(first), step := draw.randint(1, 300)):
        together.feed(*(Block.of(rows[at : at + step]) for rows in lanes))
    together.finish()
    for lane, rows in zip(together.lanes, lanes, strict=True):
        alone = checked(rows, chain)
        found, expected = together.log.counts + lane.log.counts, Counter(alone.log.counts)
        assert lane.frames == alone.lanes[0].frames
        assert {rule for rule, _severity in lane.log.counts} <= set(ON_DATA)
        assert {key: n for key, n in found.items() if key[0] not in ON_ANY_LANE} == {
            key: n for key, n in expected.items() if key[0] not in ON_ANY_LANE
        }
        assert found["ghosting", "warning"] >= expected["ghosting", "warning"]


def test_a_ghost_and_a_dark_display_count_once_whichever_lanes_have_the_data():
    scanner = Scanner(lanes=3)
    for column in (0b110, 0b010, 0b100):
        scanner.shift([column] * 16)
        scanner.latch()
    assert counts(inspect(scanner).checker) == {"never_lit": 1}
    scanner.shift([0b001] * 16)
    scanner.set(10 * NS, le=1)
    scanner.set(400 * NS, le=0, oe_n=0)
    checker = inspect(scanner).checker
    assert (counts(checker), checker.lit_lanes) == ({"ghosting": 1}, [True, False, False])


def sent(*bursts):
    """Each burst is text of bits, and ends in an LE pulse unless it ends in a comma."""
    scanner = Scanner()
    for burst in bursts:
        scanner.shift(map(int, burst.removesuffix(",")))
        if not burst.endswith(","):
            scanner.latch()
            scanner.light(400 * NS)
        scanner.set(1000 * NS)
    return scanner


@pytest.mark.parametrize(("end", "data"), [("far", 0x3456), ("near", 0x1234)])
def test_extra_bits(end, data):
    word = f"{0x123456:024b}"
    checker = inspect(sent(word, word), batch=7, extra_bits=8, extra_at=end).checker
    assert (counts(checker), [frame.data for frame in checker.lanes[0].frames]) == ({}, [data, data])
    assert counts(inspect(sent(word, word)).checker) == {"frame_length": 2}
    [short] = inspect(sent(word, word[8:]), extra_bits=8, extra_at=end).checker.findings()
    assert short.message.startswith("LE came after 16 of 24 clocks.")


def test_a_shared_bus():
    word, other = f"{0xA5C3:016b}", "01" * 20 + ","
    checker = inspect(sent(other, word, word, other, other, word, other), shared_bus=True).checker
    assert (counts(checker), [frame.data for frame in checker.lanes[0].frames]) == ({}, [0xA5C3] * 3)
    assert checker.log.unchecked == ["the clocks after the last frame (the bus is shared)"]


@pytest.mark.parametrize(
    ("bursts", "words"),
    [
        (["1" * 16, "1" * 15], "LE came after 15 of 16"),
        (["1" * 16, "0" * 24 + ",", "1" * 8], "a burst of 8 of 16"),
    ],
)
def test_a_short_frame_on_a_shared_bus_still_warns(bursts, words):
    [finding] = inspect(sent(*bursts), shared_bus=True).checker.findings()
    assert (finding.rule, words in finding.message) == ("frame_length", True)


@pytest.mark.parametrize("sharing", [{"extra_bits": -1}, {"extra_bits": 8, "extra_at": "middle"}])
def test_impossible_sharing_is_refused(sharing):
    with pytest.raises(InputError, match="extra bits"):
        inspect(Scanner(), **sharing)
