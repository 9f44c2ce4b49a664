"""`--vary`: one result from the runs of all the values."""

from collections.abc import Sequence
from copy import copy

from stpdp05.results.record import FAILED, SKIPPED, Record, group
from stpdp05.rules.light.lighting import NEVER_LIT
from stpdp05.rules.plumbing.rule import INCONCLUSIVE

from .controls import InputValues, show_value
from .plan import Plan
from .trial import TrialResult


def plan_for(plan: Plan, value: int) -> Plan:
    """A brightness of 0 is meant to be dark."""
    varied = plan.harness.controls.varied
    if varied is None or value or varied.values == [0]:
        return plan
    question = copy(plan.question)
    question.waivers = [*question.waivers, NEVER_LIT.name]
    return plan._replace(question=question)


def joined(outcomes: Sequence[TrialResult], varied: InputValues, simulator: str) -> Record:
    """A value with which no frame came, such as a divider of 0, is skipped. There must be another."""
    top, all_are_dead = outcomes[0].record.name, all(each.is_dead for each in outcomes)
    records, stopped = list[Record](), list[str]()
    for outcome, value in zip(outcomes, varied.values, strict=False):
        record = outcome.record
        record.name = f"{varied.name}={show_value(value)}"
        record.waivers = {rule: count for rule, count in record.waivers.items() if count or value}
        for finding in (finding for each in record.walk() for finding in each.findings):
            finding["message"] = f"with {record.name}, {finding['message']}"
        if outcome.is_dead and not all_are_dead and _is_only_idle(record):
            stopped.append(record.name)
            record = Record(record.name, SKIPPED, "no frame came")
        records.append(record)
    whole = group(top, records, {"simulator": simulator})
    if stopped:
        whole.setup["not_checked"] = [f"{', '.join(stopped)} (no frame came)"]
    if INCONCLUSIVE in (verdicts := {record.verdict for record in records}) and FAILED not in verdicts:
        whole.verdict = INCONCLUSIVE
    _keep_the_notes_short(whole)
    return whole


def shown(whole: Record) -> Record:
    """The run whose picture is saved: the first that failed, or else the last that was lit."""
    runs = [each for each in whole.children if "panel" in each.setup] if "simulator" in whole.setup else []
    failed = [each for each in runs if each.verdict == FAILED and each.setup["lit"]]
    lit = [each for each in runs if each.setup["lit"]]
    return (failed or lit[-1:] or runs or [whole])[0]


def _is_only_idle(record: Record) -> bool:
    return {rule for each in record.walk() for rule in each.counts} <= {"no_activity"}


def _keep_the_notes_short(whole: Record) -> None:
    """A note that not every run has names its value, and only those of one run are kept."""
    runs = [each for each in whole.children if each.verdict != SKIPPED]
    example = shown(whole) if shown(whole) is not whole else runs[-1]
    common = [note for note in example.notes if all(note in each.notes for each in runs)]
    whole.notes += [note if note in common else f"{example.name}: {note}" for note in example.notes]
    for each in runs:
        each.notes = [note for note in each.notes if note.startswith("Simulator:")]
