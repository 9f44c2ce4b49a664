"""The block-wise reference against the three rules of the detection protocol, applied edge by edge."""

from hypothesis import given
from hypothesis import strategies as st

from stpdp05 import Chain, Colours
from stpdp05.model.reference import Reference, Surroundings
from stpdp05.parts import layout
from stpdp05.parts.profiles import PROFILES
from stpdp05.pins import CLK, IDLE, LE, OE_N, SDI
from stpdp05.traffic.trace import Block
from support import NS, US, checked, counts, host, rows_of

ENTER, RESUME = (
    list(zip((1, 0, 1, 1, 1), (0, 0, 0, 1, 0), strict=True)),
    list(zip((1, 0, 1, 1, 1), (0,) * 5, strict=True)),
)
pieces = st.sampled_from([ENTER, RESUME, [(1, 0)] * 9, [(0, 0)] * 3, [(0, 0)], [(1, 1)], [(0, 1)], [(1, 0)]])
chains = st.builds(Chain, st.sampled_from(list(PROFILES)), st.integers(1, 3))


def plain_chip(samples, bits, good, width):
    """SDO after each edge. Clocks are 2 us apart, so whatever is lit has settled."""
    register, latch, detecting, loaded, history, sdo = 0, 0, False, False, [], []
    for (oe, le), bit in zip(samples, bits, strict=True):
        latch = register if le else latch
        load = detecting and not oe and not history[-1][0]
        if load:
            register = latch & good
        elif not (loaded and oe):
            register = (register << 1 | bit) % (1 << width)
        latch, loaded = register if le else latch, load
        history.append((oe, le))
        detecting = history[-5:] == ENTER or (detecting and history[-5:] != RESUME)
        sdo.append(register >> width - 1)
    return sdo


@given(st.lists(pieces, min_size=1, max_size=25), st.integers(1, 2), st.randoms(), st.integers(1, 60))
def test_sdo_follows_the_three_rules(parts, chips, draw, block_rows):
    samples = [sample for part in parts for sample in part]
    bits, good = [int(draw.random() < 0.8) for _ in samples], draw.getrandbits(16 * chips)
    rows = []
    for at, ((oe, le), bit) in enumerate(zip(samples, bits, strict=True)):
        level = IDLE & ~OE_N | oe * OE_N | le * LE | bit * SDI
        rows += [(4 * US * at, level, 0), (4 * US * at + 2 * US, level | CLK, 0)]
    reference = Reference(Chain(chips=chips))
    reference.surround(Surroundings(0, good, 0))
    sdo = b"".join(
        reference.run(Block.of(rows[at : at + block_rows])).sdo[1:].tobytes()
        for at in range(0, len(rows), block_rows)
    )
    assert list(map(int, sdo.decode())) == plain_chip(samples, bits, good, 16 * chips)


@given(chains, st.randoms(), st.integers(1, 200))
def test_frames_come_back_and_the_procedure_raises_nothing(chain, draw, block_rows):
    words, program = [draw.getrandbits(chain.bits) for _ in range(3)], host(chain)
    program.detect(words[0])
    for word in words[1:]:
        program.write(word)
    checker = checked(rows_of(program), chain, block_rows)
    assert [frame.channels for frame in checker.frames][-3:] == words
    assert set(counts(checker)) <= {"cascade_hold"}


@given(chains, st.randoms(), st.integers(1, 40), st.sampled_from([0, 4 * NS]))
def test_block_boundaries_change_nothing(chain, draw, block_rows, sample_ps):
    program = host(chain)
    for _ in range(12):
        program.samples(draw.choice([ENTER, RESUME, [(0, 0)] * 2]))
        for _ in range(12):
            program.set(
                draw.choice([CLK, CLK, SDI, LE, OE_N]),
                ~program.level,
                draw.choice([0, 1, 9 * NS, 60 * NS, US]),
            )
    whole, cut = (checked(rows_of(program), chain, size, sample_ps=sample_ps) for size in (10**6, block_rows))
    assert (counts(whole), whole.frames, whole.modes, whole.log.margins) == (
        counts(cut),
        cut.frames,
        cut.modes,
        cut.log.margins,
    )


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
