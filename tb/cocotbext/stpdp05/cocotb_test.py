"""The running cocotb test: its name, its end, and the verdict that cocotb gives it.

cocotb has no public way to learn any of these. The kit uses its private names only in this file, and
pyproject.toml bounds cocotb's version for that reason.
"""

from asyncio import CancelledError
from collections.abc import Callable
from typing import Any, NamedTuple

import cocotb
import cocotb._test_manager
import cocotb.regression
import cocotb.simulator
from cocotb.triggers import Event, NullTrigger, ReadOnly, current_gpi_trigger

from stpdp05 import InputError
from stpdp05.results.record import FAILED, PASSED, SKIPPED

from .simtime import now

_VERDICTS = {"PASS": PASSED, "XFAIL": PASSED, "FAIL": FAILED, "SKIP": SKIPPED}


class Outcome(NamedTuple):
    verdict: str
    message: str


def name() -> str:
    """The test's name, from whichever of its tasks this is asked."""
    test = cocotb._test_manager._current_test
    # cocotb's pytest plug-in runs a fixture as a test of its own, which ends before the real one begins.
    title = "" if test is None or test._main_task.done() else test._main_task.get_name().removeprefix("Test ")
    if not title or title.startswith(("Setup ", "Teardown ")):
        raise InputError(
            "make the LedChain inside the test: in a fixture, or outside a test, it would watch nothing"
        )
    return title


def when_others_have_run(callback: Callable[[], object]) -> None:
    """Call back within this instant, as soon as a process of the design could see what has changed so far."""
    cocotb.simulator.register_timed_callback(0, callback)


def start_ps() -> int:
    """When the test began. If that cannot be learnt, it is when the simulation began."""
    manager = _manager()
    return 0 if manager is None else min(round(manager._start_sim_time * 1000), now())


def at_end(judge: Callable[[], str], tell: Callable[[Outcome], None]) -> None:
    """Call `judge` once the test's last instant is over. The test fails with any text that it returns.

    Then call `tell` with the test's outcome, whatever its cause.
    """
    guard = _guard(judge, tell)
    # It is begun by hand, so that it also acts if the test ends before it has awaited anything.
    guard.send(None)
    cocotb.start_soon(guard)


def _manager() -> Any:
    """It is None under cocotb's pytest plug-in, which keeps its own score."""
    return getattr(cocotb.regression, "_manager_inst", None)


async def _guard(judge: Callable[[], str], tell: Callable[[Outcome], None]) -> None:
    try:
        while True:
            await Event().wait()
    except CancelledError:
        # cocotb cancels every task as a test ends, but it waits for a task that is started meanwhile.
        cocotb.start_soon(_conclude(judge, tell))
        raise


async def _conclude(judge: Callable[[], str], tell: Callable[[Outcome], None]) -> None:
    manager = _manager()
    simulator_has_quit = manager is not None and manager._regression_terminated is not None
    if not simulator_has_quit and not isinstance(current_gpi_trigger(), ReadOnly):
        await ReadOnly()
    failure = judge()
    if manager is not None:
        _join_scoring(manager, failure, tell)
        return
    tell(Outcome(FAILED if failure else PASSED, failure))
    if failure:
        # The error counts as the test's failure only if another task outlives this one.
        cocotb.start_soon(NullTrigger())
        raise AssertionError(failure)


def _join_scoring(manager: Any, failure: str, tell: Callable[[Outcome], None]) -> None:
    """Step in once, where cocotb turns the test's exception into its verdict. `expect_fail` then holds."""
    score_test = manager._score_test

    def score_with_failure(error: BaseException | None, *times: float) -> None:
        manager._score_test = score_test
        error = _with_failure(error, failure)
        score_test(error, *times)
        verdict = _VERDICTS[manager._test_results[-1].outcome.name]
        message = "" if error is None else str(error) or type(error).__name__
        if verdict == PASSED and error is not None:
            message = f"It ended as the test expects: {message}"
        elif verdict == FAILED and error is None:
            message = "the test expects a failure, and there was none"
        tell(Outcome(verdict, message))

    manager._score_test = score_with_failure


def _with_failure(error: BaseException | None, failure: str) -> BaseException | None:
    """The test's own exception and a broken rule, as one failed assertion."""
    if not failure:
        return error
    if error is None:
        return AssertionError(failure)
    own = str(error) if isinstance(error, AssertionError) else f"{type(error).__name__}: {error}"
    combined = AssertionError(f"{own}\n{failure}")
    combined.__cause__ = error
    return combined
