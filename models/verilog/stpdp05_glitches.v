`timescale 1ps / 1ps
`default_nettype none

// The chip sees only the last levels of each instant. This watches the raw pins for what that loses:
// pulses of no width, and fractions of a picosecond in the clock's period.
module stpdp05_glitches (
    input wire       clk,
    input wire [4:0] controls  // {dm_n, oe_b_n, oe_g_n, oe_n, le}
);
  localparam PRINTED = 5;

  // Times in femtoseconds. Those of CLK's last edges are X until there is one, and X equals nothing.
  reg [63:0] rose_fs, rose_before_fs, fell_fs, control_moved_fs = 0, now_fs;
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
    period_exceeds = rose_fs - rose_before_fs > 1000 * ps + 10;
  endfunction

  // A level counts only if a process can see it. Icarus also wakes one for an assignment that is overridden
  // at once, as in "defaults first, then the case", but by then the pin is back where it was.
  reg clk_before;

  // verilator lint_off REALCVT
  initial
    forever begin
      clk_before = clk;
      @(clk);
      if (clk === 1'b1 && clk_before !== 1'b1) begin
        rose_before_fs = rose_fs;
        rose_fs        = $realtime * 1e3;
        if (rose_fs == fell_fs) warn("CLK");
      end else if (clk === 1'b0 && clk_before !== 1'b0) begin
        fell_fs = $realtime * 1e3;
        if (fell_fs == rose_fs) warn("CLK");
      end
    end
  // verilator lint_on REALCVT

  // The levels before the latest change, and the pins that have moved once and twice within its instant.
  reg [4:0] earlier, moved, once, twice;

  // verilator lint_off REALCVT
  initial
    forever begin
      earlier = controls;
      @(controls) now_fs = $realtime * 1e3;
      if (now_fs != control_moved_fs) once = 0;
      control_moved_fs = now_fs;
      moved            = controls ^ earlier;
      twice            = moved & once;
      once             = once | moved;
      if (twice[0]) warn("LE");
      else if (|twice[3:1]) warn("OE");
      else if (twice[4]) warn("DM");
    end
  // verilator lint_on REALCVT
endmodule

`default_nettype wire
