`timescale 1ps / 1ps
`default_nettype none

// The chip sees only the last levels of each instant. This watches the raw pins for what that loses:
// pulses of no width, and fractions of a picosecond in the clock's period.
module stpdp05_glitches (
    input wire       clk,
    input wire [4:0] controls  // {dm_n, oe_b_n, oe_g_n, oe_n, le}
);
  localparam PRINTED = 5;

  // A real starts at 0. These are not in an array, because Icarus 11 loses writes to an array of reals.
  real clk_rose, clk_rose_before, clk_fell, control_moved;
  integer count = 0;

  // At time zero the signals are still taking their first values.
  task warn(input [8*8-1:0] pin);
    if ($realtime > 0) begin
      count = count + 1;
      if (count <= PRINTED)
        $display("WARNING %m at %0d ps: glitch: %0s has a pulse of no width, which the model ignores", $time, pin);
    end
  endtask

  function period_exceeds(input [63:0] ps);
    period_exceeds = clk_rose - clk_rose_before > ps + 0.01;
  endfunction

  // These are not flip-flops: each must see at once what the other has noted within the same instant.
  // verilator lint_off BLKSEQ
  // verilator lint_off MULTIDRIVEN
  always @(posedge clk) begin
    clk_rose_before = clk_rose;
    clk_rose        = $realtime;
    if (clk_rose == clk_fell) warn("CLK");
  end

  always @(negedge clk) begin
    clk_fell = $realtime;
    if (clk_fell == clk_rose) warn("CLK");
  end
  // verilator lint_on MULTIDRIVEN
  // verilator lint_on BLKSEQ

  reg [4:0] earlier, moved, moved_once = 0, moved_twice;

  initial
    forever begin
      earlier = controls;
      @(controls);
      if ($realtime != control_moved) moved_once = 0;
      control_moved = $realtime;
      moved         = controls ^ earlier;
      moved_twice   = moved & moved_once;
      moved_once    = moved_once | moved;
      if (controls === earlier) warn("LE or OE");  // It was over before this process could look.
      else if (moved_twice[0]) warn("LE");
      else if (|moved_twice[3:1]) warn("OE");
      else if (moved_twice[4]) warn("DM");
    end
endmodule

`default_nettype wire
