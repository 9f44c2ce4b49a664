"""The time that the row switches get, from a change of the row until OE falls."""

from ...traffic.edges import Edge
from ...traffic.rows import NO_ROW, UNKNOWN_ROW
from ...traffic.trace import delayed
from ..plumbing.check import Check, End, Setting, Step
from ..plumbing.intervals import Minimum, Pairing
from ..plumbing.rule import WARNING, Rule

ROW_SETTLE = Rule(
    "row_settle",
    WARNING,
    fires_when="OE falls sooner after a change of the row than the [limit that you give](panels.md#rows).",
    cure="Wait longer between the row and OE, or the old row glows with the new one's data.",
)


class RowSettleRule(Check):
    """The limit is the board's, so without one there is only the margin."""

    rules = (ROW_SETTLE,)

    @staticmethod
    def applies(setting: Setting) -> bool:
        return setting.recording.sees_row_changes

    def __init__(self, setting: Setting) -> None:
        recording = setting.recording
        assert recording.row_pins is not None
        self._log, self._is_address = setting.log, recording.row_pins.is_address
        self._sample_ps = recording.sample_ps if recording.row_settle_ps else 0
        self._oe_falls = Edge(sum(recording.enables(setting.chain.profile)), rising=False)
        self._minimum = Minimum(
            ROW_SETTLE, "the row's change to OE falling", recording.row_settle_ps, parameter=ROW_SETTLE.name
        )
        self._pairing, self._code = Pairing(tie_counts=True), UNKNOWN_ROW

    def follow(self, step: Step) -> None:
        edges, codes = step.shared.edges, step.row_codes
        assert codes is not None
        before, self._code = delayed(self._code, codes), int(codes[-1])
        selects_a_row = (
            (codes != before) & (before >= 0) & (codes >= 0) & (self._is_address | (codes != NO_ROW))
        )
        waits = self._pairing.pair(edges.time[selects_a_row], edges.times(self._oe_falls))
        self._minimum.judge(self._log, waits, self._sample_ps)

    def finish(self, end: End) -> None:
        """Nothing waits for the end."""
