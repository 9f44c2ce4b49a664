"""This runs inside the simulator, and writes a line of JSON whenever cocotb begins or scores a test.

cocotb writes its own results only at the very end, so a hang or a crash would lose them all. It has no
public hooks for this, so its private names are used. `journal` reads the lines.
"""

import ctypes
import gc
import json
import os
import signal
import sys
import traceback
from pathlib import Path
from typing import Any

import cocotb.regression

_SIGNAL_AT_PARENTS_DEATH = 1  # Linux's PR_SET_PDEATHSIG
_STANDARD_OUTPUT = 1


def run_regression() -> None:
    """It takes the place of cocotb's function of this name."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)
    manager_class: Any = cocotb.regression.RegressionManager
    discover_tests = manager_class.discover_tests

    def discover_and_follow(manager: Any, *modules: str) -> None:
        try:
            discover_tests(manager, *modules)
        except BaseException as error:
            _write(event="refusal", reason=_why_no_tests(error))
            raise
        _write(event="discovery", tests=[test.fullname for test in manager._test_queue])
        _follow(manager)
        gc.freeze()  # All that is loaded by now stays, so the garbage collector need not look at it again.

    manager_class.discover_tests = discover_and_follow
    cocotb.regression._run_regression()


def _follow(manager: Any) -> None:
    log_start, add_testcase, log_summary = (
        manager._log_test_start,
        manager.xunit.add_testcase,
        manager._log_test_summary,
    )
    records = Path(os.environ["STPDP05_RECORDS"])

    def begin() -> None:
        # Two tests may have one name, so each delivers its records to a folder of its own.
        os.environ["STPDP05_RECORDS"] = str(records / str(manager.count))
        ctypes.CDLL(None).fflush(None)
        _write(
            event="start",
            number=manager.count,
            total=manager.total_tests,
            module=manager._test.module,
            name=manager._test.name,
            log_offset=os.fstat(_STANDARD_OUTPUT).st_size,
        )
        log_start()

    def score(**case: Any) -> None:
        add_testcase(**case)
        reason = case.get("reason")
        _write(
            event="score",
            number=manager.count,
            module=case["classname"],
            name=case["name"],
            status=case["status"],
            seconds=case.get("time", 0),
            reason=_text_of(reason),
            raised=type(reason).__name__ if isinstance(reason, BaseException) else None,
        )

    def end() -> None:
        log_summary()
        _write(event="end")

    manager._log_test_start, manager.xunit.add_testcase, manager._log_test_summary = begin, score, end


def _text_of(reason: BaseException | str | None) -> str:
    if isinstance(reason, BaseExceptionGroup):
        return "\n".join(map(_text_of, reason.exceptions))
    if isinstance(reason, BaseException) and not isinstance(reason, AssertionError):
        return f"{type(reason).__name__}: {reason}".removesuffix(": ")
    return "" if reason is None else str(reason) or "an assertion failed"


def _why_no_tests(error: BaseException) -> str:
    """The error, and the user's line that led to it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == "<module>"]
    if isinstance(error, SyntaxError):
        return f"cannot import {error.filename}, line {error.lineno}: {type(error).__name__}: {error.msg}"
    if frames:
        return f"cannot import {frames[0].filename}, line {frames[0].lineno}: {_text_of(error)}"
    return str(error)


def _write(**entry: object) -> None:
    with open(os.environ["STPDP05_JOURNAL"], "a", encoding="utf-8") as journal:
        journal.write(json.dumps(entry) + "\n")
