"""VirtualChain by hand: it equals a row of `Chip`s, and has `LedChain`'s verdicts."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stpdp05 import Chip, InputError, Led, VirtualChain
from stpdp05.rules.catalog import RULES

from support import NS, US

#: STP16DP05 rev 7: OE and LE at five rising edges.
ENTER, RESUME = ([(1, 0), (0, 0), (1, 0), (1, le), (1, 0)] for le in (1, 0))


def clock(leds, **levels):
    """Returns SDO from before the edge."""
    for pin, level in levels.items():
        leds.set(pin, level)
    leds.wait(US)
    seen = leds.sdo
    leds.set("clk", 1)
    leds.wait(US)
    leds.set("clk", 0)
    return seen


def send(leds, word, bits=32):
    for bit in reversed(range(bits)):
        clock(leds, sdi=word >> bit & 1)
    for level in (1, 0):
        leds.set("le", level)
        leds.wait(US)


def detect(leds, idle_clocks=1, bits=32):
    for oe, le in ENTER:
        clock(leds, oe_n=oe, le=le)
    send(leds, 0xFFFFFFFF)
    for level in [0] * 3 + [1] * idle_clocks:
        leds.set("oe_n", level)
        for level_of_clk in (1, 0):
            leds.wait(US)
            leds.set("clk", level_of_clk)
    status = [clock(leds, oe_n=1, sdi=0) for _ in range(bits)]
    for oe, le in RESUME:
        leds.set("oe_n", oe)
        leds.set("le", le)
        for level in (1, 0):
            leds.wait(US)
            leds.set("clk", level)
    return int("".join(str(1 - bit) for bit in status), 2)


def test_a_frame_its_duty_and_its_saved_result(tmp_path):
    with VirtualChain(chips=2, strict=True, save_as=tmp_path / "result.json") as leds:
        assert json.loads((tmp_path / "result.json").read_text())["verdict"] == "failed"
        send(leds, 0x8000_0001)
        leds.expect_frame([0x0001, 0x8000])
        leds.restart_duty()
        for level, lasts in ((0, US), (1, 3 * US)):
            leds.set("oe_n", level)
            leds.wait(lasts)
        assert leds.duty()[Led(2, 15)] == pytest.approx(0.25, abs=1e-5)
    assert leds.verdict == "PASSED: no findings"
    assert json.loads((tmp_path / "result.json").read_text())["frames"][0]["data"] == "80000001"
    with pytest.raises(InputError, match="has given its verdict"):
        leds.frames()


def test_the_first_change_is_an_edge():
    with VirtualChain(strict=True) as leds:
        for _ in range(16):
            for level in (1, 0):
                leds.set("clk", level)
                leds.wait(US)
        leds.set("le", 1)
        leds.wait(US)
        leds.set("le", 0)
        leds.wait(US)
        assert leds.frames()[0].clocks == 16


@pytest.mark.parametrize(("setup_ps", "fails"), [(10 * NS, False), (10 * NS - 1, True)])
def test_a_broken_rule_fails_at_the_end(setup_ps, fails):
    def run():
        with VirtualChain() as leds:
            leds.set("sdi", 1)
            leds.wait(setup_ps)
            leds.set("clk", 1)

    if fails:
        with pytest.raises(AssertionError, match="1 x error t_setup_d"):
            run()
    else:
        run()


def test_an_idle_chain_and_a_pulse_of_no_width_fail():
    with pytest.raises(AssertionError, match="no_activity"), VirtualChain():
        pass
    with pytest.raises(AssertionError, match="glitch"), VirtualChain(strict=True) as leds:
        send(leds, 1, 16)
        leds.set("clk", 1)
        leds.set("clk", 0)


def test_the_tests_own_error_is_kept_with_the_findings():
    with pytest.raises(KeyError) as caught, VirtualChain() as leds:
        raise KeyError("mine")
    assert "no_activity" in caught.value.__notes__[0]
    assert leds.verdict.startswith("FAILED")


@pytest.mark.parametrize("part", ["stp16dp05", "stp16dp05-r4", "stp16dpps05"])
def test_the_status_is_read_back(part):
    with VirtualChain(part=part, chips=2, strict=True, waive=["cascade_hold"]) as leds:
        leds.inject(2, 5)
        leds.inject(1, 0, "short_to_supply")
        faults = detect(leds)
        assert faults == 1 << 21 | 1
        leds.expect_faults(faults)
    assert leds.verdict.endswith("; 2 faulty LEDs")


@pytest.mark.parametrize(("idle_clocks", "words", "seen"), [(0, "early", 1 << 20), (2, "late", 1 << 22)])
def test_a_status_that_is_read_one_clock_off(idle_clocks, words, seen):
    with (
        pytest.raises(AssertionError, match=f"status_misread.*one clock {words}"),
        VirtualChain(chips=2, strict=True) as leds,
    ):
        leds.inject(2, 5)
        assert detect(leds, idle_clocks) & ~1 == seen


@pytest.mark.parametrize("idle_clocks", [0, 1])
def test_a_spare_read_does_not_hide_an_early_status(idle_clocks):
    with VirtualChain(chips=2, strict=True) as leds:
        detect(leds, idle_clocks, bits=33)
    assert ("read one clock early" in leds.verdict) == (idle_clocks == 0)


@pytest.mark.parametrize(("wait_ms", "is_named"), [(2, False), (10, True)])
def test_a_latch_before_the_shift_is_named_unless_it_is_as_fast_as_a_scan(wait_ms, is_named):
    with VirtualChain(strict=True) as leds:
        for _ in range(16):
            clock(leds, sdi=1)
        leds.wait(wait_ms * 1000 * US)
        send(leds, 0, bits=0)
    assert ("one word behind" in leds.verdict) == is_named


@pytest.mark.parametrize("lowers_oe_again", [False, True])
def test_a_display_that_a_detection_leaves_dark_is_named(lowers_oe_again):
    with VirtualChain(chips=2, strict=True) as leds:
        send(leds, 1)
        leds.set("oe_n", 0)
        leds.wait(5000 * US)
        for _ in range(3):
            detect(leds)
            send(leds, 1)
            leds.set("oe_n", not lowers_oe_again)
            leds.wait(5000 * US)
    assert ("OE is high after 5.066 ms, except in detections" in leds.verdict) != lowers_oe_again
    assert ("dark" in leds.verdict) != lowers_oe_again


@pytest.mark.parametrize(
    ("last_word", "last_gap_ms", "is_doubted"), [(1, 50, False), (1, 150, True), (0, 150, False)]
)
def test_blinking_is_told_from_staying_dark(last_word, last_gap_ms, is_doubted):
    with VirtualChain(chips=2, strict=True) as leds:
        send(leds, 1)
        for level in (0, 1, 0):
            leds.set("oe_n", level)
            leds.wait(50_000 * US)
        leds.set("oe_n", 1)
        send(leds, last_word)
        leds.wait(last_gap_ms * 1000 * US)
    assert ("meant to be dark" in leds.verdict) == is_doubted


@pytest.mark.parametrize(("shown_us", "is_doubted"), [(0, True), (50, False)])
def test_a_picture_that_is_cleared_at_once_is_named(shown_us, is_doubted):
    with VirtualChain(chips=2, oe_n=None, waive=["enable_before_first_latch"], strict=True) as leds:
        send(leds, 1)
        leds.wait(shown_us * US)
        send(leds, 0)
        leds.wait(100_000 * US)
    assert ("lit for under 0.1%" in leds.verdict) == is_doubted


@pytest.mark.parametrize("clk_is_high", [False, True])
def test_a_clock_that_is_high_before_the_first_bit_is_named(clk_is_high):
    with VirtualChain(strict=True) as leds:
        leds.wait(US)
        leds.set("clk", clk_is_high)
        leds.wait(US)
        send(leds, 0x80F0, 16)
        leds.expect_frame(0x00F0 if clk_is_high else 0x80F0)
    assert ("a word's first bit" in leds.verdict) == clk_is_high


@pytest.mark.parametrize("detects", [False, True])
def test_a_fault_that_no_detection_looks_for_is_named(detects):
    with VirtualChain(chips=2, strict=True) as leds:
        leds.inject(2, 5)
        send(leds, 1)
        if detects:
            detect(leds)
    assert ("the driver began no detection" in leds.verdict) != detects


def test_a_status_that_is_read_in_part_is_named():
    with VirtualChain(chips=2, strict=True) as leds:
        detect(leds, bits=16)
    assert "the status (16 of its 32 bits were never read)" in leds.verdict


def test_a_status_that_is_read_while_sdo_moves():
    with pytest.raises(AssertionError, match="when SDO may be moving"), VirtualChain(strict=True) as leds:
        for oe, le in ENTER:
            clock(leds, oe_n=oe, le=le)
        send(leds, 0xFFFF, 16)
        for _ in range(3):
            clock(leds, oe_n=0)
        leds.set("oe_n", 1)
        for _ in range(16):
            leds.wait(US)
            leds.set("clk", 1)
            leds.wait(24 * NS)
            _ = leds.sdo
            leds.set("clk", 0)


_STEPS = st.one_of(
    st.tuples(st.sampled_from(["clk", "clk", "sdi", "le", "oe_n"]), st.integers(0, 1)).map(
        lambda step: [step]
    ),
    st.just([("clk", 0), ("clk", 1)] * 9),
    st.just([("sdo", 0)]),
    st.just([("frames", 0)]),
    st.sampled_from([ENTER, RESUME]).map(
        lambda key: [step for oe, le in key for step in (("clk", 0), ("oe_n", oe), ("le", le), ("clk", 1))]
    ),
)


@settings(max_examples=60)
@given(st.sampled_from(["stp16dp05", "stp16dpps05"]), st.lists(_STEPS, min_size=20, max_size=80))
def test_sdo_equals_that_of_a_plain_chip(part, groups):
    chip = Chip(part)
    chip.inject(13)
    with VirtualChain(part=part, waive=list(RULES)) as leds:
        leds.inject(1, 13)
        for pin, level in [step for group in groups for step in group] + [("sdo", 0)]:
            if pin == "sdo":
                assert leds.sdo == chip.sdo
            elif pin == "frames":
                leds.frames()
            else:
                for each in (chip, leds):
                    each.set(pin, level)
                    each.wait(400 * NS)


def test_a_scanned_panel_with_inverted_pins():
    with VirtualChain(panel="matrix:16x4", row=[10, 11], oe_n="~GP6", strict=True) as leds:
        for row in [0, 1, 2, 3] * 4:
            leds.set("row", row)
            send(leds, 1 << row, 16)
            leds.set("GP6", 1)
            leds.wait(1000 * US)
            leds.set("oe_n", 0)
            leds.wait(US)
        assert leds.image().sum(axis=1).tolist() == [255] * 4


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda: VirtualChain(chip=2), "unknown option or pin 'chip'"),
        (lambda: VirtualChain(clk=None), "clk cannot be left out"),
        (lambda: VirtualChain(clk=5, le=5), "both clk and le"),
        (lambda: VirtualChain(sdi=[1, 2], sdo=3), "sdo has 1 pins, and must have 2"),
        (lambda: VirtualChain(call_ps=0), "call_ps is 0"),
        (lambda: VirtualChain().set("latch", 1), "unknown pin 'latch'"),
        (lambda: VirtualChain().set("le", 2), "unknown level 2"),
        (lambda: VirtualChain().set("sdo", 1), "the chips drive sdo"),
        (lambda: VirtualChain().wait(-1), "time only runs forward"),
    ],
)
def test_refusals(act, words):
    with pytest.raises(InputError, match=words):
        act()
