"""The record of each test of a run.

The tests and their verdicts are cocotb's. A pass becomes a failure only for what cocotb cannot see: an error
that the design itself reported, or a test of the regression that checked nothing.
"""

from itertools import pairwise

from stpdp05.results.record import FAILED, PASSED, SKIPPED, Record

from ..building import complaints
from ..designs import data_files
from .job import Job
from .journal import Entry, Journal

_TAIL_LINES = 12


def score(job: Job, journal: Journal, log: bytes, trouble: str) -> list[Record]:
    """`trouble` says what went wrong with the simulator's process, if anything."""
    text, errors = log.decode(errors="replace"), _design_errors_by_test(journal, log)
    if not trouble and not journal.ended:
        trouble = "the simulator quit and left no results"
    tests = []
    for entry in journal.tests.values():
        test = _scored(job, entry) if entry.status else _broken_off(job, entry, journal, trouble, text)
        if own_errors := errors.get(entry.number):
            lines = ["the design reported an error:", *own_errors, *test.message.splitlines()]
            test.verdict, test.message = FAILED, "\n".join(lines)
        elif entry.raised == "SimFailure" and (words := _last_words(text)):
            test.message += f"\nThe design last printed: {words}"
        tests.append(test)
    # After an $error, Verilator's exit status is not 0 either.
    is_explained = journal.ended and any(errors.values())
    if trouble and not is_explained and all(entry.status for entry in journal.tests.values()):
        tests.append(Record("simulator", FAILED, f"{trouble}. {tail(text)}", setup={"crashed": True}))
    if names := data_files.missing(text):
        tests.insert(0, Record("data files", FAILED, data_files.complaint(names)))
    return tests


def tail(log: str) -> str:
    return "\n".join(["The log ends:", *log.splitlines()[-_TAIL_LINES:]])


def _last_words(log: str) -> str:
    """The line before cocotb noticed that the simulation had ended. Its own lines begin with a space."""
    lines = log.partition("SimFailure")[0].splitlines()
    return next((line for line in reversed(lines) if line[:1].strip() and "$finish" not in line), "")


def _design_errors_by_test(journal: Journal, log: bytes) -> dict[int, list[str]]:
    """What comes before the first test counts against it, and likewise what comes after the last."""
    begun = [entry for entry in journal.tests.values() if entry.log_offset is not None]
    if not begun:
        return {}
    bounds = [0, *(entry.log_offset for entry in begun[1:]), len(log)]
    parts = (log[start:end].decode(errors="replace") for start, end in pairwise(bounds))
    return {
        entry.number: [error for error in complaints.design_errors(part) if not data_files.missing(error)]
        for entry, part in zip(begun, parts, strict=True)
    }


def _with_deliveries(job: Job, entry: Entry) -> Record:
    """The test's record, made of those that its `LedChain`s or its `Bench` delivered."""
    delivered = [Record.load(path) for path in sorted(job.records.glob(f"{entry.number}/*.json"))]
    test = delivered[0] if len(delivered) == 1 else Record("", children=delivered)
    test.name, test.seconds = entry.title, entry.seconds
    return test


def _scored(job: Job, entry: Entry) -> Record:
    test = _with_deliveries(job, entry)
    if entry.status in ("failed", "error"):
        test.verdict, test.message = FAILED, entry.reason or "failed"
        test.setup["raised"] = entry.raised
    elif entry.status == "skipped":
        test.verdict, test.message = SKIPPED, test.message or entry.reason
    elif job.needs_records and not any(record.checks for record in test.walk()):
        test.verdict, test.message = FAILED, "the test checked nothing"
    else:
        # A lane may have failed just as the test expects, so its chain's verdict counts.
        parts = [test] if "lanes" in test.setup else [test, *test.children]
        test.verdict = FAILED if FAILED in (each.verdict for each in parts) else PASSED
    return test


def _broken_off(job: Job, entry: Entry, journal: Journal, trouble: str, log: str) -> Record:
    """The test during which the simulator hung or died."""
    test, not_run = _with_deliveries(job, entry), journal.total - entry.number
    later = f" Of the tests after it, {not_run} did not run." if not_run else ""
    test.verdict, test.message = FAILED, f"{trouble}.{later} {tail(log)}"
    return test
