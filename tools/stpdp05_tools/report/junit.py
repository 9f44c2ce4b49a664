"""A result as JUnit XML."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from stpdp05.results import verdict
from stpdp05.results.record import FAILED, PASSED, SKIPPED, Record

from . import summary

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def render(record: Record) -> str:
    root = Element("testsuites", name=record.name)
    suites: dict[int, Element] = {}
    for run, test in verdict.tests(record):
        if id(run) not in suites:
            suites[id(run)] = SubElement(root, "testsuite", name=run.name, time=f"{run.seconds:.3f}")
            _add_versions(suites[id(run)], record.setup.get("versions", {}) | run.setup.get("versions", {}))
        _add_case(suites[id(run)], run, test)
    # Such as when every test was skipped, or coverage has a hole.
    if record.verdict != PASSED and root.find(".//failure") is None and root.find(".//error") is None:
        _add_case(
            SubElement(root, "testsuite", name=record.name), record, Record("verdict", FAILED, record.message)
        )
    for element in (root, *root):
        for attribute, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    del root.attrib["skipped"]  # Jenkins' schema allows it only on each suite.
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _add_versions(suite: Element, versions: dict[str, str]) -> None:
    if versions:
        properties = SubElement(suite, "properties")
        for name, version in versions.items():
            SubElement(properties, "property", name=name, value=version)


def _add_case(suite: Element, run: Record, test: Record) -> None:
    case = SubElement(suite, "testcase", classname=run.name, name=test.name, time=f"{test.seconds:.3f}")
    findings = [summary.finding_text(finding) for each in test.walk() for finding in each.findings]
    if test.verdict == SKIPPED:
        SubElement(case, "skipped", message=test.message)
    elif test.verdict != PASSED:
        message = test.message or verdict.verdict_line(test)
        repeat = [f"repeat with: {test.setup['repeat']}"] if "repeat" in test.setup else []
        # An inconclusive result is an error: no pass, and no failure of the design.
        problem = SubElement(
            case, "failure" if test.verdict == FAILED else "error", message=message.partition("\n")[0]
        )
        problem.text = "\n".join([message, *findings, *repeat])
    if test.verdict == PASSED and (findings or verdict.caveats(test)):
        SubElement(case, "system-out").text = "\n".join([verdict.verdict_line(test), *findings])
    elif test.verdict != SKIPPED and verdict.caveats(test):
        SubElement(case, "system-out").text = verdict.verdict_line(test)
