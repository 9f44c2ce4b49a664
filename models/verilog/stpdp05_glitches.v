`timescale 1ps / 1ps
`default_nettype none

// The chip sees only the last levels of each instant. This watches the raw pins for what that loses:
// pulses of less than a picosecond, and fractions of a picosecond in the clock's period.
module stpdp05_glitches (
    input wire       clk,
    input wire [4:0] controls  // {dm_n, oe_b_n, oe_g_n, oe_n, le}
);
  localparam PRINTED = 5;

  integer count = 0;

  // At time zero the signals are still taking their first values.
  task warn(input [8*8-1:0] pin);
    if ($realtime >= 1.0) begin
      count = count + 1;
      if (count <= PRINTED)
        $display("WARNING %m at %0d ps: glitch: %0s has a pulse of no width, which the model ignores", $time, pin);
    end
  endtask

  // When CLK's last edges came, in ps with their fractions.
  localparam RISE_BEFORE = 0, RISE = 1, FALL = 2;
  realtime last[RISE_BEFORE:FALL];

  function period_exceeds(input [63:0] ps);
    period_exceeds = last[RISE] - last[RISE_BEFORE] > ps + 0.01;
  endfunction

  // A level counts only if a process can see it. So an assignment that is overridden at once, as in
  // "defaults first, then the case", is no pulse.
  initial
    forever begin
      wait (clk);
      last[RISE_BEFORE] = last[RISE];
      last[RISE]        = $realtime;
      if (last[RISE] - last[FALL] < 1.0) warn("CLK");
      wait (!clk);
      last[FALL] = $realtime;
      if (last[FALL] - last[RISE] < 1.0) warn("CLK");
    end

  // The levels before the latest change, and the pins that have moved once and twice within its instant.
  reg [4:0] earlier, moved, once, twice;
  realtime now, control_moved_at = 0;

  initial
    forever begin
      earlier = controls;
      @(controls) now = $realtime;
      if (now - control_moved_at >= 1.0) once = 0;
      control_moved_at = now;
      moved            = controls ^ earlier;
      twice            = moved & once;
      once             = once | moved;
      if (twice[0]) warn("LE");
      else if (|twice[3:1]) warn("OE");
      else if (twice[4]) warn("DM");
    end
endmodule

`default_nettype wire
