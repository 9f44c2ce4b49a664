"""What the bench is going to do with each port. No simulator runs here."""

import pytest

from stpdp05 import InputError
from stpdp05.binding.candidates import Direction
from stpdp05_tools import cli
from stpdp05_tools.autobench import usual_inputs, verilog
from stpdp05_tools.autobench.plan import Plan
from stpdp05_tools.autobench.survey import Survey
from stpdp05_tools.capture.base import declare
from stpdp05_tools.question import Question
from stpdp05_tools.sim.designs.design import Design

PINS = "led_clk led_sdi led_le led_oe_n"


@pytest.fixture
def plan(tmp_path):
    def make(inputs, options, outputs=PINS, inner="", source=""):
        def signals(names, direction):
            declared = [declare(name, None, None) for name in names.split()]
            return [each._replace(key=tuple(each.path.split(".")), direction=direction) for each in declared]

        (tmp_path / "top.v").write_text(source)
        ports = signals(inputs, Direction.INPUT) + signals(outputs, Direction.OUTPUT)
        survey = Survey(Design("top", [tmp_path / "top.v"]), ports, signals(inner, Direction.INNER), False)
        args = cli._parse(["run", "top.v", *options.split()])
        return Plan.make(args, Question(args, []), survey, seed=1, timeout_s=1)

    return make


@pytest.mark.parametrize(
    ("inputs", "options", "chosen"),
    [
        ("clk", "--clock 25MHz", "clock clk at 25 MHz, no reset"),
        ("CLOCK_50 spi_clk clk_en", "--clock 50MHz", "clock CLOCK_50 at 50 MHz, no reset"),
        ("pin3 rst", "--clock 1MHz", "clock pin3 at 1 MHz, reset rst high for 10.00025 ms"),
        (
            "i_clk i_rst_n first preset",
            "--clock 1MHz",
            "clock i_clk at 1 MHz, reset i_rst_n low for 10.00025 ms",
        ),
        ("clk rst key", "--clock 1MHz --reset-n key", "clock clk at 1 MHz, reset key low for 10.00025 ms"),
        ("clk rst", "--clock 1MHz --set rst=1", "clock clk at 1 MHz, no reset, rst held at 1"),
        (
            "a_clk b_clk",
            "--clock a_clk=1MHz --clock 2MHz",
            "clock a_clk at 1 MHz, clock b_clk at 2 MHz, no reset",
        ),
        (
            "io[7:0]",
            "--clock io[0]=1kHz --reset io[1]",
            "clock io[0] at 1 kHz, reset io[1] high for 100.25 ms",
        ),
        ("clk", "--clock fast=60MHz", "clock pll.fast at 60 MHz, no reset"),
        ("button", "", "no clock, no reset"),
    ],
)
def test_the_clock_and_the_reset(plan, inputs, options, chosen):
    assert plan(inputs, options, inner="pll.fast pll.core.fast").describe_bench() == f"Bench: {chosen}."


@pytest.mark.parametrize(
    "name", ["rst_n", "rstn", "nRST", "resetn", "aresetn", "RESET_B", "rst_ni", "sys_rst_n_in"]
)
def test_names_of_an_active_low_reset(name):
    assert usual_inputs.is_named_active_low(name)


@pytest.mark.parametrize("name", ["rst", "reset", "rst_i", "rst_in", "btn_rst", "reset_btn", "main_reset"])
def test_names_that_do_not_tell(name):
    assert not usual_inputs.is_named_active_low(name)


@pytest.mark.parametrize(
    ("source", "level"),
    [
        ("always @(posedge clk or negedge rst)", "low"),
        ("if (!rst)", "low"),
        ("if (rst == 1'b0)", "low"),
        ("if rst = '0' then", "low"),
        ("if (rst) // if (!rst) if (!rst)", "high"),
        ("if (rst == 1'b1)", "high"),
        ("if (!first)", "high"),
    ],
)
def test_the_source_tells_a_plain_names_polarity(plan, source, level):
    assert f"reset rst {level}" in plan("clk rst", "--clock 1MHz", source=source).describe_bench()


@pytest.mark.parametrize(
    ("inputs", "options", "asked"),
    [
        ("clk", "", "how fast is the clock clk?"),
        ("clk clk_2x", "--clock 1MHz", "which is the clock? It may be #1 clk, #2 clk_2x"),
        ("a b", "--clock 1MHz", "which is the clock?"),
        ("clk rst soft_reset", "--clock 1MHz", "which is the reset?"),
        ("clk", "--clock sys=1MHz", "no signal is called 'sys'"),
        ("clk", "--clock 1MHz --set led_le=1", "cannot drive the output led_le"),
        ("clk", "--clock 1MHz --fault 1:5", "--fault needs an SDO input"),
        ("clk", "--clock 1MHz --panel matrix:16x8", "scans 8 rows"),
        ("clk", "--clock 1MHz --pins sdo=busy", "must be an input port"),
    ],
)
def test_in_doubt_it_asks_and_lists_the_ports(plan, inputs, options, asked):
    with pytest.raises(InputError) as error:
        plan(inputs, options, outputs=f"{PINS} busy")
    assert asked in str(error.value)
    assert "top has the inputs #1 " in str(error.value)
    assert "led_oe_n" in str(error.value)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--clock 2MHz", "name each"),
        ("--set level=16", "valid: -8 to 15"),
        ("--set level=1.5", "cannot read '1.5'"),
        ("--vary level --vary led_sdo", "takes one input"),
        ("--set level", "write it like"),
        ("--set level=1 --vary level", "two options drive level[0]"),
        ("--reset level", "must name one bit"),
        ("--reset ~level[0]", "without a ~"),
        ("--reset level[0] --for 50us", "within the reset"),
        ("--for 0s", "longer than zero"),
        ("--for 1ms --from 2ms", "than --from"),
        ("--fault 2:0", "chip"),
        ("--fault 1:1:0", "lane"),
        ("--fault five", "write it like 1:5"),
    ],
)
def test_a_wrong_option(plan, options, said):
    with pytest.raises(InputError) as error:
        plan("clk level[3:0] led_sdo", f"--clock 1MHz {options}")
    assert said in str(error.value)


def test_pins_are_outputs_and_those_not_named_are_still_found(plan):
    found = plan(
        "clk data[7:0] load oe", "--clock 1MHz --pins clk=ck", outputs="ck sdi le blank", inner="oe_n"
    )
    assert found.describe_pins() == "Pins: clk=ck, sdi=sdi, le=le, oe_n=blank"
    assert list(found.harness.held_at_zero()) == ["data", "load", "oe"]


def test_an_address_that_is_a_line_short(plan):
    with pytest.raises(InputError, match="scans 8 rows, and row can select 4"):
        plan("clk", "--clock 1MHz --panel matrix:16x8", outputs=f"{PINS} A B")


def test_sdo_is_driven_unless_it_is_set(plan):
    assert "sdo=led_sdo" in plan("clk led_sdo", "--clock 1MHz").describe_pins()
    assert "sdo" not in plan("clk led_sdo", "--clock 1MHz --set led_sdo=0").describe_pins()


def test_the_values_that_are_varied(plan):
    values = plan("clk level[7:0]", "--clock 1MHz --vary level").harness.controls.varied.values
    assert values[:10] == [0, 1, 2, 4, 8, 16, 32, 64, 128, 255]
    assert len(set(values)) == len(values) > 10
    assert plan("clk level[7:0]", "--clock 1MHz --vary level=3,-1,8'h10").harness.controls.varied.values == [
        3,
        255,
        16,
    ]


def test_a_name_cannot_become_code(plan):
    name = 'a);initial$system("x");//'
    text = verilog.text(plan(f"clk {name}", "--clock clk=1MHz").harness, has_main_program=False)
    assert text.count(name) == text.count(f"\\{name} ") == 1
