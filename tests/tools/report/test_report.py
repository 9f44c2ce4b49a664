import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from stpdp05 import Led
from stpdp05.results.record import Record
from stpdp05.rules.plumbing.schema import detection
from stpdp05_tools.report import html, summary

import writers
from support import command, host, refusal, rows_of

HOSTILE = "<img src=x onerror=document.title=1>&\x1b]"


@pytest.fixture
def reports(tmp_path):
    program = host(clock_hz=50e6)
    program.write(0xBEEF)
    path = tmp_path / "<b>&.csv"
    path.write_text(writers.csv(rows_of(program)).replace("oe_n", HOSTILE))
    options = ["--pins", "clk=1,sdi=2,le=3,oe_n=4", "--sample-rate", "exact", "--waive", "t_wen"]
    status, out, _ = command(
        "check", path, *options, "--html", tmp_path / "a.html", "--junit", tmp_path / "a.xml"
    )
    assert status == 1
    return out, tmp_path / "a.html", tmp_path / "a.xml"


def test_user_text_stays_text(reports):
    out, page, xml = reports
    assert "\x1b" not in out
    assert ElementTree.parse(xml).find(".//testcase").get("name") == "<b>&.csv"
    assert not re.search("<img|<b>|<script|https?://(?!www.w3.org)", page.read_text())


def test_junit_has_only_what_jenkins_allows(reports):
    """These are the attributes of junit-10.xsd, in Jenkins' xUnit plug-in."""
    counts = {"name", "tests", "failures", "errors"}
    allowed = {
        "testsuites": counts | {"time"},
        "testsuite": counts | {"time", "skipped"},
        "testcase": {"name", "classname", "time"},
        "failure": {"type", "message"},
        "error": {"type", "message"},
        "system-out": set(),
        "properties": set(),
        "property": {"name", "value"},
    }
    root = ElementTree.parse(reports[2]).getroot()
    assert [each.tag for each in root.iter() if not set(each.attrib) <= allowed[each.tag]] == []
    assert counts <= set(root.find("testsuite").attrib)


def test_the_page_in_a_browser(reports, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not installed")
    # Measured after layout, in a copy of the page.
    probe = """<script>const mark = document.querySelector('.finding svg rect').getBoundingClientRect();
        document.body.append(`mark=${mark.width > 20} images=${document.images.length}`
        + ` verdict=${getComputedStyle(document.querySelector('.verdict')).backgroundColor}`
        + ` fits=${document.body.scrollWidth <= innerWidth}`)</script>"""
    reports[1].write_text(reports[1].read_text() + probe)
    options = [
        "--headless",
        "--no-sandbox",
        f"--user-data-dir={tmp_path / 'profile'}",
        "--disable-background-networking",
        "--dump-dom",
    ]
    dom = subprocess.run(
        [browser, *options, reports[1].as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    for words in (
        "mark=true images=0 verdict=rgb(207, 34, 46) fits=true",
        "f_clk: 15 x error",
        "Waiver for t_wen",
        "min 33.334 ns",
        "&lt;img",
    ):
        assert words in dom


def test_led_map_and_score():
    found, missed, phantom, marginal = (Led(2, channel) for channel in range(4))
    record = Record(
        "x",
        setup={"part": "stp16dp05", "chips": 2},
        detections=[detection(0, [found, phantom, marginal], [found, missed], [marginal])],
    )
    assert "2 faults injected, 1 found, 1 missed, 1 false alarms, 1 marginal" in summary.detection_score(
        record
    )
    row = html.render(record).partition("chip 2")[2]
    assert re.findall(r'class="led ([\w-]+)', row)[:5] == [
        "found",
        "missed",
        "false-alarm",
        "marginal",
        "healthy",
    ]


def test_a_result_saved_in_schema_1_opens_whole(tmp_path):
    """The file was written by the first release and must never be edited."""
    saved = Path(__file__).with_name("schema-1.json")
    status, out, _ = command("report", saved, "--html", tmp_path / "a.html", "--junit", tmp_path / "a.xml")
    assert (status, "SDI hold is 0 ns" in out, "<svg" in (tmp_path / "a.html").read_text()) == (1, True, True)
    assert json.loads("".join(Record.load(saved).json_text())) == json.loads(saved.read_text())


@pytest.mark.parametrize(
    ("text", "words"), [("[]", "not a result"), ("{", "not a result"), ('{"schema": 2}', "has schema 2")]
)
def test_other_files_are_refused(tmp_path, text, words):
    (tmp_path / "a.json").write_text(text)
    assert words in refusal("report", tmp_path / "a.json")
