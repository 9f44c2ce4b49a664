"""Whether firmware takes the status from SDO at the right clocks. A design does not show when it reads."""

from ...model.activity import Loaded
from ...units import show_time
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.lane import Lane
from ..plumbing.rule import WARNING, Rule

STATUS_MISREAD = Rule(
    "status_misread",
    WARNING,
    fires_when="[Firmware](firmware.md) reads a status one clock early or late, or while SDO may be moving.",
    cure=(
        "Raise OE, and give one clock, which moves no bit. Then read SDO before each further clock, the far"
        " chip's last channel first."
    ),
)


class ReadOutRule(Check):
    """SDO has the first status bit after the last load, and after the edge that holds. Then it moves on."""

    rules = (STATUS_MISREAD,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.is_firmware

    def __init__(self, setting: Setting) -> None:
        self._chain, self._lanes = setting.chain, setting.lanes
        #: For each lane, by the number of clocks so far: whether SDO has been read there while it was steady.
        self._reads: list[dict[int, bool]] = [{} for _ in setting.lanes]
        self._judged = setting.lanes[0].window_count

    def note_read(self, lane: int, clocks: int, is_steady: bool) -> None:
        self._reads[lane][clocks] = is_steady or self._reads[lane].get(clocks, False)

    def follow(self, step: Step) -> None:
        over_before = step.shared.clocks.total - self._chain.bits - 2
        self._judge_windows(over_before)
        self._reads = [
            {at: steady for at, steady in own.items() if at >= over_before - 1} for own in self._reads
        ]

    def finish(self, end: End) -> None:
        if not end.cut_short:
            self._judge_windows(end.shared.clocks.total + 1)

    def _judge_windows(self, loaded_before: int) -> None:
        first = self._lanes[0]
        for back in range(min(first.window_count - self._judged, len(first.windows)), 0, -1):
            if first.windows[-back].clock < loaded_before:
                self._judged = first.window_count - back + 1
                for lane, reads in zip(self._lanes, self._reads, strict=True):
                    self._judge(lane, lane.windows[-back], reads)

    def _judge(self, lane: Lane, window: Loaded, reads: dict[int, bool]) -> None:
        bits, first_clock = self._chain.bits, window.clock + 1
        steady = [reads.get(first_clock + bit) for bit in range(bits)]
        steady[0] = reads.get(window.clock) or steady[0]
        unread = [bit for bit in range(bits) if steady[bit] is None]
        if False in steady:
            first, last = map(show_time, self._chain.sdo_unsure_ps)
            text = f"the status is read between {first} and {last} after CLK, when SDO may be moving"
            lane.log.report(STATUS_MISREAD, window.time, text, cure="Read SDO just before the next clock.")
        elif unread == [bits - 1]:
            text = "the status is read one clock early: its first bit twice, and its last bit never"
            lane.log.report(STATUS_MISREAD, window.time, f"{text}, so each fault seems one channel lower")
        elif unread == [0]:
            text = "the status is read one clock late: its first bit never"
            lane.log.report(STATUS_MISREAD, window.time, f"{text}, so each fault seems one channel higher")
        elif unread:
            lane.log.leave_unchecked(f"the status ({len(unread)} of its {bits} bits were never read)")
        elif window.clock in reads and first_clock in reads and window.clock - 1 not in reads:
            # One more read, as of a button on SDO's port, makes an early read-out look whole.
            lane.log.leave_unchecked(
                "whether the status is read one clock early (its first bit is read twice)"
            )
        else:
            lane.log.passed.add(STATUS_MISREAD)
