"""What only the user can know: the picture that was meant, and the fault map that the design reported."""

from ..parts import layout
from ..parts.chain import Chain
from ..units import show_time
from .checker import Checker
from .detection.windows import DetectionRules
from .frames.framing import FramingRules, edge_at_time_zero
from .plumbing import diagnosis


def frame_mismatch(checker: Checker, wanted: int, lane: int = 0) -> str:
    """Say why the last frame is not this picture, which is in channel order. It is empty if they match."""
    if not (frames := checker.latest_frames(lane, 1)):
        return "no frame has been latched yet"
    chain, frame = checker.chain, frames[0]
    heading = f"the frame latched at {show_time(frame.time_ps)}"
    if frame.unknown:
        return (
            f"{heading} has unknown bits, which match no picture: {layout.to_hex(chain, frame.unknown)}. They"
            " were X, or went in before the chain was watched, or LE fell too soon after a clock."
        )
    if frame.channels == wanted:
        return ""
    if checker.running(FramingRules).lost_edge_at_time_zero(frame):
        cause = edge_at_time_zero(checker.recording)
        return f"{heading} is wrong:\n{diagnosis.compare(chain, wanted, frame.channels)}\n{cause}"
    return f"{heading} is wrong:\n{diagnosis.explain(chain, wanted, frame.channels)}"


def fault_map_mismatch(checker: Checker, reported: int, lane: int = 0, sdo_is_unsure: bool = False) -> str:
    """Say why a map in channel order, with 1 for faulty, is not what the last detection loaded.

    `sdo_is_unsure` if SDO had a misleading level for as long as a real chip's may be moving.
    """
    if not checker.lanes[lane].windows:
        return "the design has not completed a detection window"
    chain, window = checker.chain, checker.lanes[lane].windows[-1]
    if checker.running(DetectionRules).mode.last_one_loaded_nothing:
        return f"the last detection loaded no status; the one before it did, at {show_time(window.time)}"
    faulty = window.status ^ chain.all_channels
    # A design may leave out the channels that it has not lit.
    right_maps = (faulty, faulty & window.sinking) if window.sinking else (faulty,)
    if any(not (reported ^ each) & ~window.either for each in right_maps):
        return ""
    expected, observed, either = (
        layout.to_wire(chain, window.order, word) for word in (faulty, reported, window.either)
    )
    explanation = diagnosis.explain(chain, expected, observed, either, is_status=True)
    if sdo_is_unsure and _was_read_while_unsure(chain, expected, observed, either):
        cause = _unsure_sdo(chain, is_certain=expected != 0)
        explanation = f"{diagnosis.compare(chain, expected, observed, either)}\n{cause}"
    return f"the fault map differs from what the chips shifted out, first bit on the left:\n{explanation}"


def _unsure_sdo(chain: Chain, is_certain: bool) -> str:
    """With no fault at all, a map that is inverted or stuck looks the same."""
    first, last = map(show_time, chain.sdo_unsure_ps)
    cause = (
        f"design takes SDO between {first} and {last} after CLK, when a slow chip still has the old bit"
        " and a fast one already has the new one"
    )
    if is_certain:
        return f"The {cause}. Take it outside SDO's delay."
    return (
        f"Either the {cause}; or the map is inverted, since in a status word 1 is healthy; or SDO does not"
        " reach it. Inject a fault to tell which."
    )


def _was_read_while_unsure(chain: Chain, faulty: int, observed: int, either: int) -> bool:
    """Between two healthy bits SDO was low then, and otherwise high. That was taken for either of the two."""
    healthy, top = faulty ^ chain.all_channels, 1 << chain.bits - 1
    open_bits = either | either << 1 | either >> 1 | top | 1
    return any(
        not (observed ^ healthy & neighbour) & ~open_bits for neighbour in (healthy >> 1, healthy << 1)
    )
