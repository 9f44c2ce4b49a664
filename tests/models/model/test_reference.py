"""The block-wise reference, and the outputs that are predicted from it, against a row of plain `Chip`s."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from random import Random

from hypothesis import example, given, settings
from hypothesis import strategies as st

from stpdp05 import Chain, Colours
from stpdp05.model.activity import Surroundings
from stpdp05.model.duty import DutyMeter
from stpdp05.model.prediction import ERROR_FLAG, SHUTDOWN, THERMAL_FLAG, Prediction
from stpdp05.model.reference import Reference
from stpdp05.model.register import ONE
from stpdp05.parts import layout
from stpdp05.pins import ALL_ENABLES
from stpdp05.traffic.trace import FOREVER

from plain.history import Cascade, levels_of
from random_traffic import chains, random_blocks, random_rows, seeds
from support import NS, US, checked, counts, host, rows_of


def scenario(chain, draw):
    """Random rows, and by time the faulty channels and the hot chips, which change at some of those rows."""
    rows = random_rows(chain, draw)
    times = {0, *(time for time, _, _ in draw.sample(rows, min(4, len(rows))))}
    changes = {
        time: (draw.getrandbits(chain.bits), [chip for chip in range(chain.chips) if draw.random() < 0.15])
        for time in sorted(times)
    }
    return rows, changes


def run_reference(chain, rows, changes, draw):
    reference, whole_chip = Reference(chain), (1 << chain.profile.channels) - 1
    for time, (faulty, hot_chips) in changes.items():
        hot = layout.pack(chain, [whole_chip if chip in hot_chips else 0 for chip in range(chain.chips)])
        reference.surround(Surroundings(time, chain.all_channels ^ faulty, 0, hot))
    return [reference.run(block) for block in random_blocks(rows, draw)]


def step_chips(chain, rows, changes):
    """Yields the chips after each row."""
    cascade, now = Cascade(chain), 0
    for time, level, _ in rows:
        cascade.wait(time - now)
        if time in changes:
            cascade.surround(*changes[time])
        cascade.apply(levels_of(level))
        now = time
        yield cascade


def history_of(times, values, first):
    return lambda time: [first, *values][bisect_right(times, time)]


@settings(max_examples=200)
@given(chains, seeds)
def test_the_reference_equals_a_row_of_chips(chain, draw):
    rows, changes = scenario(chain, draw)
    blocks = run_reference(chain, rows, changes, draw)
    clock_times = [time for block in blocks for time in block.clocks.time.tolist()]
    last_stage = history_of(clock_times, [bit == ONE for block in blocks for bit in block.sdo[1:]], False)
    entered = history_of(clock_times, [each for block in blocks for each in block.clocks.entered[1:]], False)
    latch = history_of(
        [time for block in blocks for time in block.latches.time.tolist()],
        [word for block in blocks for word in block.latches.value.tolist()],
        0,
    )
    for (time, level, _), cascade in zip(rows, step_chips(chain, rows, changes), strict=True):
        assert cascade.word("register") >> chain.bits - 1 == last_stage(time), time
        assert cascade.word("latch") == latch(time), time
        assert cascade.chips[0].detecting == (entered(time) or not levels_of(level)["dm_n"]), time


@settings(max_examples=100)
@given(chains, seeds)
def test_the_predicted_pins_settle_to_those_of_a_chip(chain, draw):
    """The scoreboard holds the Verilog to these predictions, so this ties the RTL to `Chip` too."""
    chain = replace(chain, chips=1)
    rows, changes = scenario(chain, draw)
    # Stretch every gap beyond the longest delay, so that each instant's effect can be seen on the pins.
    stretched = {time: 2 * US * index for index, (time, _, _) in enumerate(rows)}
    rows = [(stretched[time], level, 0) for time, level, _ in rows]
    changes = {stretched[time]: change for time, change in changes.items()}
    prediction = Prediction(chain)
    for block in run_reference(chain, rows, changes, draw):
        prediction.follow(block)
    sdo, channels, flags = (
        history_of(due.due.tolist(), due.value.tolist(), first)
        for due, first in (
            (prediction.sdo.due_by(FOREVER), 0),
            (prediction.channels.due_by(FOREVER), 0),
            (prediction.flags.due_by(FOREVER), prediction.first_flags),
        )
    )
    for (time, _, _), cascade in zip(rows, step_chips(chain, rows, changes), strict=True):
        settled, [chip] = time + 1500 * NS, cascade.chips
        chip.wait(1500 * NS)
        wanted_flags = (
            chip.error_flag * ERROR_FLAG | chip.thermal_flag * THERMAL_FLAG | chip.shutdown * SHUTDOWN
        )
        assert (chip.sdo, chip.outputs, wanted_flags) == (sdo(settled), channels(settled), flags(settled)), (
            time
        )


@given(chains, seeds)
@example(Chain("stp24dp05"), Random(43))
@example(Chain("stp24dp05"), Random(53))
@example(Chain("stp24dp05"), Random(431))
def test_the_duty_is_the_share_of_time_for_which_a_chip_has_the_output_on(chain, draw):
    # Unless it is told that the LEDs are healthy, the reference cannot know what a detection loads.
    rows, no_faults = random_rows(chain, draw), {0: (0, [])}
    meter = DutyMeter(chain)
    for block in run_reference(chain, rows, no_faults, draw):
        meter.follow(block)
    times = [time for time, _, _ in rows]
    outputs = [cascade.word("outputs") for cascade in step_chips(chain, rows, no_faults)]
    stretches = [
        (end - start, word) for (start, end), word in zip(pairwise(times), outputs[:-1], strict=True)
    ]
    for bit in range(chain.bits):
        on_ps = sum(length for length, word in stretches if word >> bit & 1)
        assert meter.duty(bit) == on_ps / (times[-1] - times[0]), bit


@given(chains, st.randoms(), st.integers(1, 200))
def test_frames_come_back_and_the_procedure_raises_nothing(chain, draw, block_rows):
    words, program = [draw.getrandbits(chain.bits) for _ in range(3)], host(chain)
    program.detect(words[0])
    program.enable(ALL_ENABLES, True)
    for word in words[1:]:
        program.write(word)
    checker = checked(rows_of(program), chain, block_rows)
    assert [frame.channels for frame in checker.lanes[0].frames][-3:] == words
    assert set(counts(checker)) <= {"cascade_hold"}


@given(st.sampled_from(["stp24dp05", "stp24dp05-r4"]), st.integers(0, 3), st.integers(0, 2**48 - 1))
def test_colour_orders_are_one_to_one(part, straps, word):
    chain = Chain(part, 2)
    order = chain.profile.colour_orders[straps]
    wire = layout.to_wire(chain, order, word)
    assert (layout.to_channels(chain, order, wire), wire.bit_count()) == (word, word.bit_count())


def test_colour_layout_of_each_edition():
    for part, order, wire in (
        ("stp24dp05", "RGB", 0x0000FF),
        ("stp24dp05", "BGR", 0xFF0000),
        ("stp24dp05-r4", "RGB", 0o11111111),
        ("stp24dp05-r4", "GBR", 0o44444444),
    ):
        assert layout.to_wire(Chain(part), order, layout.pack(Chain(part), Colours(red=0xFF))) == wire
