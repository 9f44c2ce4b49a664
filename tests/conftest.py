"""What pytest does for every test: the choice of simulator, seeds, shards and the closing lines."""

import os
from collections import Counter

import pytest
from hypothesis import settings

from stpdp05_tools.sim.building.simulators import NAMES, search_path, survey, usable

from random_traffic import FIRST_SEED
from support import simulator

# Every run draws the same examples, unless `make soak` gives a seed.
settings.register_profile("seeded", derandomize=not FIRST_SEED, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def _lacking():
    return [reason for reason in survey().values() if isinstance(reason, str)]


def _runs_on_verilator(item):
    if "any_sim" in item.fixturenames:
        return isinstance(survey()["icarus"], str)
    return hasattr(item, "callspec") and "verilator" in map(str, item.callspec.params.values())


def pytest_configure():
    # Some tests call a simulator by its name, as a user would.
    os.environ["PATH"] = search_path()
    if len(_lacking()) == len(NAMES) or (_lacking() and os.environ.get("STPDP05_REQUIRE_ALL")):
        raise pytest.UsageError("; ".join(_lacking()))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _runs_on_verilator(item):
            item.add_marker(pytest.mark.slow)
    if shard := os.environ.get("STPDP05_SHARD"):
        index, count = map(int, shard.split("/"))
        items[:] = items[index - 1 :: count]


def pytest_terminal_summary(terminalreporter):
    for key, kind in (("tally", "generated"), ("scanned", "scanned")):
        controllers = Counter()
        for report in terminalreporter.getreports("passed"):
            controllers.update(dict(report.user_properties).get(key, {}))
        if controllers:
            outcomes = "; ".join(f"{count} {outcome}" for outcome, count in sorted(controllers.items()))
            terminalreporter.write_line(f"{controllers.total()} {kind} controllers: {outcomes}")
    for reason in _lacking():
        terminalreporter.write_line(f"Not tested on every simulator: {reason}", yellow=True)


@pytest.fixture(params=NAMES)
def sim(request):
    return simulator(request.param)


@pytest.fixture
def any_sim():
    return usable()[0]
