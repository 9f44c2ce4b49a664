"""Where an LE pulse may come. Each excuse is a row of the table in docs/rules.md."""

from collections.abc import Sequence
from typing import NamedTuple

from ...parts.datasheet import KEY_LENGTH


class Framing(NamedTuple):
    """What came before an LE pulse. All but `bits` are counts of rising CLK edges from the start."""

    bits: int
    last_frame: int
    #: When LE rose, and when it fell.
    opened: int
    closed: int
    #: The last edge that loaded or held a status, that ended a detection's key, and that ended a resume
    #: key in normal mode.
    status: int
    key: int
    idle_key: int
    #: When the host's reset last began and ended.
    resets: Sequence[int]


def is_in_its_place(pulse: Framing, shared_bus: bool) -> bool:
    if latches_the_same_word_again(pulse):
        return True
    if shared_bus:
        return a_word_follows_other_traffic(pulse)
    return (
        follows_one_word(pulse)
        or one_word_follows_a_reset(pulse)
        or one_word_follows_a_resume_key_in_normal_mode(pulse)
        or a_word_follows_a_detections_key(pulse)
        or a_word_follows_a_status(pulse)
    )


def latches_the_same_word_again(pulse: Framing) -> bool:
    return pulse.closed == pulse.last_frame


def follows_one_word(pulse: Framing) -> bool:
    """A clock inside the LE pulse has a rule of its own, so it may count toward the word or not."""
    clocks = (pulse.closed - pulse.last_frame, pulse.opened - pulse.last_frame)
    return pulse.status <= pulse.last_frame and pulse.bits in clocks


def a_word_follows_other_traffic(pulse: Framing) -> bool:
    return pulse.closed - max(pulse.last_frame, pulse.status, pulse.key) >= pulse.bits


def one_word_follows_a_reset(pulse: Framing) -> bool:
    word_began = pulse.closed - pulse.bits
    return word_began >= pulse.last_frame and word_began in pulse.resets


def one_word_follows_a_resume_key_in_normal_mode(pulse: Framing) -> bool:
    whole_key_is_new = pulse.idle_key - KEY_LENGTH >= pulse.last_frame
    return whole_key_is_new and pulse.closed - pulse.idle_key == pulse.bits


def a_word_follows_a_detections_key(pulse: Framing) -> bool:
    """One word, and less than two."""
    key_came_last = pulse.key > max(pulse.last_frame, pulse.status)
    return key_came_last and (pulse.closed - pulse.key) // pulse.bits == 1


def a_word_follows_a_status(pulse: Framing) -> bool:
    """Its read-out may be the word, or come before it."""
    status_came_last = pulse.status > max(pulse.last_frame, pulse.key)
    return status_came_last and (pulse.closed - pulse.status) // pulse.bits in (1, 2)
