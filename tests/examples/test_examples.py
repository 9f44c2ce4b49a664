"""The examples, and the code in the docs, as a user would run them."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from stpdp05 import pins
from stpdp05.binding import names
from stpdp05_tools import sources

from support import ROOT, check, command, frames, plain_bench, simulator, stpdp05

EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.fixture
def folder(tmp_path):
    """An empty folder with a space in its path."""
    work = tmp_path / "my project"
    work.mkdir()
    return work


def test_the_readme_puts_a_controller_under_test_in_ten_lines(sim, folder):
    code = blocks(ROOT / "README.md", "python")[0]
    assert code == (EXAMPLES / "controller/test_controller.py").read_text()
    assert len([line for line in code.splitlines() if line]) <= 10
    (folder / "test_controller.py").write_text(code)
    shutil.copy(EXAMPLES / "controller/controller.v", folder)
    run = ["run", "controller.v", "test_controller.py", "--sim", sim.name]
    assert stpdp05(*run, cwd=folder).returncode == 0
    buggy = stpdp05(*run, "-P", "PLANTED_BUG=1", cwd=folder)
    [message] = [line.strip() for line in buggy.stdout.splitlines() if "x error t_hold_d" in line]
    assert buggy.returncode == 1
    assert " ".join(message.split()) in " ".join((ROOT / "README.md").read_text().split())


@pytest.mark.slow
def test_the_hub75_example(any_sim, folder):
    shutil.copytree(
        EXAMPLES / "hub75", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("sim_build")
    )
    run = ["run", "hub75.v", "test_hub75.py", "--sim", any_sim.name]
    good = stpdp05(*run, "--waves", cwd=folder)
    assert (good.returncode, "refreshed at 3.834 kHz" in good.stdout) == (0, True), good.stdout + good.stderr
    [waves] = folder.glob("sim_build/runs/*/waves.vcd")
    pins = "clk=led_clk,sdi=led_sdi,le=led_le,oe_n=led_oe_n,row=row"
    check(waves, "--panel", "hub75:64x32", "--pins", pins, "--png", folder / "seen.png")
    in_the_readme = np.array(Image.open(ROOT / "docs/hub75.png"))[::8, ::8]
    assert (np.array(Image.open(folder / "seen.png")) == in_the_readme).all()

    for bug, words in ((1, "the rows are off by one"), (2, "warning row_while_lit")):
        buggy = stpdp05(*run, "-P", f"PLANTED_BUG={bug}", cwd=folder)
        assert (buggy.returncode, words in buggy.stdout) == (1, True), buggy.stdout
        assert (folder / "sim_build/report.html").read_text().count("<img") == (3 if bug == 1 else 1)


def test_the_instantiation_in_the_docs_compiles(sim, tmp_path):
    [code] = blocks(ROOT / "docs/fpga.md", "verilog")
    assert len(code.splitlines()) <= 10
    ports = "input wire clk, rst, valid, detect, led_sdo, input wire [15:0] word"
    ports += ", output wire ready, led_clk, led_sdi, led_le, led_oe_n"
    (tmp_path / "top.v").write_text(
        f"`timescale 1ns / 1ps\n`default_nettype none\nmodule top({ports});\n{code}endmodule\n"
    )
    options = (
        ["-Wall", "-s", "top"] if sim.name == "icarus" else ["--lint-only", "--quiet", "--top-module", "top"]
    )
    command = [sim.program, *options, "top.v", *sources.rtl()]
    done = subprocess.run(command, cwd=tmp_path, env=sim.environment(), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("planted_bug", [0, 1])
@pytest.mark.parametrize("flow", ["makefile", "runner"])
def test_cocotbs_own_flows(tmp_path, flow, planted_bug):
    if flow == "makefile" and " " in sys.prefix:
        pytest.skip("cocotb's own makefiles cannot bear the space in its path")
    shutil.copytree(EXAMPLES / "controller", tmp_path / "work", ignore=shutil.ignore_patterns("sim_build"))
    commands = {
        "makefile": ["make", f"PLANTED_BUG={planted_bug}"],
        "runner": [sys.executable, "run_with_cocotb.py", str(planted_bug)],
    }
    # A user's shell has none of the variables that pytest and our own Makefile have set.
    env = {"PATH": simulator("icarus").environment()["PATH"], "HOME": str(tmp_path)}
    done = subprocess.run(commands[flow], cwd=tmp_path / "work", env=env, capture_output=True, text=True)
    assert (done.returncode != 0) == bool(planted_bug), done.stdout + done.stderr
    assert ("x error t_hold_d" if planted_bug else "PASSED: no findings") in done.stdout


@pytest.mark.slow
def test_the_vhdl_example(folder):
    simulator("ghdl")
    run = ["run", EXAMPLES / "vhdl/controller.vhd", EXAMPLES / "vhdl/test.py"]
    good = stpdp05(*run, "--waves", cwd=folder)
    assert (good.returncode, "Pins: clk=led_clk" in good.stdout) == (0, True), good.stdout + good.stderr
    assert frames(check(folder / "sim_build/runs/controller-ghdl/waves.vcd"))[0] == "BEEF"
    buggy = stpdp05(*run, "-P", "PLANTED_BUG=true", cwd=folder)
    assert (buggy.returncode, "t_setup_l" in buggy.stdout) == (1, True), buggy.stdout


def test_every_usual_name_of_a_pin_is_documented():
    page = (ROOT / "docs/pins.md").read_text()
    for pin in pins.BY_NAME:
        [row] = re.findall(rf"^\| `{pin}` \|(.*)", page, re.M)
        listed = set(map(names.plain, re.findall(r"`(\w+)`", row)))
        assert listed == {*names.usual_names(pin, False), *names.usual_names(pin, True)}


@pytest.mark.slow
def test_python_in_the_docs(any_sim, folder):
    ran = 0
    for page in PAGES[1:]:
        for code in blocks(page, "python") if page.name != "firmware.md" else ():
            (folder / "test_page.py").write_text(code)
            top, *options = shlex.split(re.match(r"# stpdp05 run --top (.*)", code)[1])
            done = stpdp05("run", "--top", top, *options, *sources.bench(), "test_page.py", cwd=folder)
            assert done.returncode == 0, f"{page}\n{done.stdout}{done.stderr}"
            ran += 1
    assert ran >= 3


def test_the_driver_in_the_page_on_firmware(capsys):
    exec(blocks(ROOT / "docs/firmware.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("PASSED: no findings")


def test_the_plain_chip_in_the_docs():
    failed, attempted = doctest.testfile(str(ROOT / "docs/chip-and-host.md"), module_relative=False)
    assert (failed, attempted > 3) == (0, True)


def test_commands_in_the_docs(tmp_path):
    """`limits` prints what the page shows. Other commands need files, and must at least parse."""
    shown = [
        block for page in PAGES for block in blocks(page, "console") if block.startswith("$ stpdp05 limits")
    ]
    assert shown
    for block in shown:
        line, _, output = block.partition("\n")
        assert command(*shlex.split(line)[2:])[1] == output
    for page in PAGES:
        for line in re.findall(r"^stpdp05 (check .*)", "".join(blocks(page, "sh")), re.M):
            assert "No such file" in command(*shlex.split(line, comments=True))[2], line
        for line in re.findall(r"^stpdp05 (constraints [^>]*)", "".join(blocks(page, "sh")), re.M):
            assert command(*shlex.split(line))[0] == 0, line


def test_links_in_the_docs():
    pages = [*PAGES, ROOT / "CONTRIBUTING.md", *ROOT.glob("*/README.md"), ROOT / "models/verilog/README.md"]
    links = [
        page.parent / link for page in pages for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    ]
    assert len(links) > 10
    assert [link for link in links if not link.exists()] == []
    for page in pages:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text()):
            headings = re.findall("^#+ (.*)", (page.parent / name if name else page).read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                page
            )


def test_the_readme_is_short():
    assert len((ROOT / "README.md").read_text().split()) <= 900


@pytest.mark.parametrize("half_period", [50, 5])
def test_plain_verilog(sim, tmp_path, half_period):
    if sim.name == "verilator" and half_period == 5:
        pytest.skip("one build is enough: the suites hold Verilator to the same counts")
    files = [EXAMPLES / "plain_verilog/bench.v", *command("sources")[1].splitlines()]
    done = plain_bench(sim, "bench", files, tmp_path, HALF_PERIOD=half_period)
    assert (done.returncode == 0, "PASSED" in done.stdout) == (half_period == 50,) * 2
    assert ("t_wclk high is 5000 ps, below 8000 ps" in done.stdout) == (half_period == 5)
    assert done.stdout.count("ERROR") <= 2 * 5 * 10


def test_fusesoc_core(tmp_path):
    simulator("icarus")
    roots = ["--cores-root", command("sources", "--core")[1].strip()]
    fusesoc = Path(sys.executable).with_name("fusesoc")
    env = os.environ | {"HOME": str(tmp_path), "PATH": f"{fusesoc.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        [fusesoc, *roots, "run", "stpdp05_example"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert "PASSED" in done.stdout, done.stdout + done.stderr
