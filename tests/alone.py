"""A small design whose parts can be swapped, and running it without a test."""

import json

from support import command

SIGN = """
module sign (input clk, {ports} output led_clk, led_oe_n, output reg led_sdi = 0, output reg led_le = 0);
  reg [5:0] step = 0;
  reg pulse = 0, lit = 0;
  {more}
  wire [15:0] word = {word};
  wire tick = {tick};
  always @(posedge tick)
    if ({stopped}) begin step <= 0; pulse <= 0; led_le <= 0; end
    else begin
      step <= step + 1;
      pulse <= step < 32 && step[0];
      if (step < 32 && !step[0]) led_sdi <= word[15 - step[4:1]];
      led_le <= step == 33;
      lit <= step >= 36 && step < 36 + {length};
    end
  assign led_clk = {led_clk};
  assign led_oe_n = {led_oe_n};
endmodule
"""
USUAL = {
    "ports": "",
    "word": "16'hBEEF",
    "tick": "clk",
    "stopped": "0",
    "length": "20",
    "led_clk": "pulse",
    "led_oe_n": "!lit",
    "more": "",
}


def sign(folder, after="", **parts):
    """It sends a word in every 64 cycles, and lights it for `length` of them."""
    path = folder / "sign.v"
    path.write_text(SIGN.format(**USUAL | parts) + after)
    return path


def run(source, *options):
    """The result, with the verdict line as `line`."""
    out = source.parent / "out"
    status, text, err = command("run", source, "--json", "--out", out, *options)
    assert status in (0, 1), err
    result = json.loads(text)
    assert status == (result["verdict"] != "passed")
    return result | {"line": command("report", out / "results.json")[1].splitlines()[-1]}


def refused(source, *options):
    status, _, err = command("run", source, "--out", source.parent / "out", *options)
    assert status == 2, err
    return err


def words(result):
    return {frame["data"] for frame in result["frames"]}
