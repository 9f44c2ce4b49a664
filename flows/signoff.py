"""`make signoff`: hold the evidence of `make test` and `make formal` to 100% coverage and the test plan."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from fnmatch import fnmatchcase
from xml.etree import ElementTree

from stpdp05.parts.profiles import PROFILES
from stpdp05.results import coverage, verdict
from stpdp05.results.record import FAILED, PASSED, SKIPPED, Record
from stpdp05.rules.catalog import RULES
from stpdp05.rules.plumbing.schema import Json
from stpdp05_tools.report import publish, summary
from stpdp05_tools.sim import folders
from stpdp05_tools.sources import ROOT

from . import code_coverage, evidence, formal
from .pytests import matrix_record
from .task import OUT, run_task

PLAN, WAIVERS = ROOT / "docs" / "test-plan.toml", ROOT / "docs" / "coverage-waivers.toml"


def functional_goals() -> list[str]:
    requirements = tomllib.loads(PLAN.read_text())["requirement"]
    beyond_the_bench = {rule for requirement in requirements for rule in requirement.get("rules", ())}
    rules = [
        coverage.rule_bin(rule, fired)
        for rule in RULES
        if rule not in beyond_the_bench
        for fired in (False, True)
    ]
    return [*rules, *(goal for profile in PROFILES.values() for goal in coverage.goals(profile))]


def apply_waivers(bins: dict[str, int], waivers: list[Json]) -> tuple[dict[str, int], list[str], list[str]]:
    """Returns the bins that count, a note for each waiver, and the problems."""
    notes, problems = [], []
    for waiver in waivers:
        waived = [name for name, hits in bins.items() if not hits and re.fullmatch(waiver["bins"], name)]
        if not waived or not waiver.get("reason"):
            problems.append(f"the waiver {waiver['bins']} {'has no reason' if waived else 'covers no hole'}")
        notes.append(f"Coverage waiver, {len(waived)} bins ({waiver['bins']}): {waiver.get('reason', '')}")
        bins = {name: hits for name, hits in bins.items() if name not in waived}
    return bins, notes, problems + [f"coverage hole: {name}" for name, hits in bins.items() if not hits]


def outcomes(matrix: Record) -> Iterator[tuple[str, str]]:
    """Every check by its name in the plan, with its verdict."""
    for run, test in verdict.tests(matrix):
        yield f"sim:{run.setup.get('part')}:{test.name.partition('/')[0]}", test.verdict
    for case in ElementTree.parse(evidence.TESTS / "pytest.xml").iter("testcase"):
        tags = {child.tag for child in case}
        name = f"{case.attrib['classname'].rpartition('.')[2]}.{case.attrib['name'].partition('[')[0]}"
        if tags & {"failure", "error"}:
            yield f"pytest:{name}", FAILED
        else:
            yield f"pytest:{name}", SKIPPED if "skipped" in tags else PASSED
    for name in json.loads((evidence.PROOFS / "proved.json").read_text()):
        yield f"proof:{name}", PASSED


def judge_plan(requirements: list[Json], results: set[tuple[str, str]]) -> list[Json]:
    """One row for each requirement and profile. The plan's own header explains its fields."""
    rows, proved = [], {task.name for task in formal.TASKS}
    for requirement in requirements:
        for name, profile in PROFILES.items():
            if not any(fnmatchcase(name, pattern) for pattern in requirement.get("profiles", ["*"])):
                continue
            rtl = name if name in proved else profile.part
            checks = [check.format(name, rtl=rtl) for check in requirement.get("checks", [])]
            verdicts = {
                check: {verdict for known, verdict in results if fnmatchcase(known, check)} - {SKIPPED}
                for check in checks
            }
            wrong = [
                f"{check} {'did not pass' if seen else 'does not exist or never ran'}"
                for check, seen in verdicts.items()
                if seen != {PASSED}
            ]
            if reason := requirement.get("out_of_scope"):
                status = f"out of scope: {reason}"
            else:
                status = (
                    f"{FAILED}: {'; '.join(wrong) or 'nothing checks it'}" if wrong or not checks else PASSED
                )
            edition = profile.sources["truth"].partition(",")[0]
            place = requirement.get("place")
            source = f"{edition}, {place}" if place else profile.sources[requirement["table"]]
            rows.append(
                {
                    "source": f"{name}: {source}",
                    "requirement": requirement["text"],
                    "checks": checks,
                    "status": status,
                }
            )
    return rows


def main() -> int:
    evidence.require(evidence.TESTS, "make test")
    evidence.require(evidence.PROOFS, "make formal")
    record = matrix_record()
    record.name = "sign-off"
    seen, code = summary.total(record, "coverage"), code_coverage.merge(evidence.TESTS.glob("*.dat"))
    bins = {goal: seen[goal] for goal in functional_goals()} | dict(code)
    record.coverage, record.notes, problems = apply_waivers(
        bins, tomllib.loads(WAIVERS.read_text())["waiver"]
    )
    if not code:
        problems.append("there is no code coverage: it needs Verilator")
    record.plan = judge_plan(tomllib.loads(PLAN.read_text())["requirement"], set(outcomes(record)))
    problems += [
        f"{row['source']}: {row['requirement']}: {row['status']}"
        for row in record.plan
        if row["status"].startswith(FAILED)
    ]

    total = Counter(name.split("/")[1] for name in record.coverage)
    hit = Counter(name.split("/")[1] for name, hits in record.coverage.items() if hits)
    states = Counter(row["status"].partition(":")[0] for row in record.plan)
    record.notes[:0] = [
        "Coverage: " + ", ".join(f"{kind} {hit[kind]}/{count}" for kind, count in total.items()),
        "Test plan: " + ", ".join(f"{count} {state}" for state, count in states.items()),
    ]
    if problems:
        record.verdict, record.message = FAILED, "\n".join(problems)
        record.notes += problems[:200]
    with folders.claimed(OUT) as out:
        return publish(record, out)


if __name__ == "__main__":
    run_task(main)
