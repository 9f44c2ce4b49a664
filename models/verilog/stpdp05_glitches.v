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
  localparam ROSE = 0, ROSE_BEFORE = 1, FELL = 2, CONTROL_MOVED = 3, NOW = 4;
  reg [63:0] fs[ROSE:NOW];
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
    period_exceeds = fs[ROSE] - fs[ROSE_BEFORE] > 1000 * ps + 10;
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
        fs[ROSE_BEFORE] = fs[ROSE];
        fs[ROSE]        = $realtime * 1e3;
        if (fs[ROSE] == fs[FELL]) warn("CLK");
      end else if (clk === 1'b0 && clk_before !== 1'b0) begin
        fs[FELL] = $realtime * 1e3;
        if (fs[FELL] == fs[ROSE]) warn("CLK");
      end
    end
  // verilator lint_on REALCVT

  // The levels before the latest change, and the pins that have moved once and twice within its instant.
  localparam EARLIER = 0, MOVED = 1, ONCE = 2, TWICE = 3;
  reg [4:0] pins[EARLIER:TWICE];

  // verilator lint_off REALCVT
  initial begin
    fs[CONTROL_MOVED] = 0;
    forever begin
      pins[EARLIER] = controls;
      @(controls) fs[NOW] = $realtime * 1e3;
      if (fs[NOW] != fs[CONTROL_MOVED]) pins[ONCE] = 0;
      fs[CONTROL_MOVED] = fs[NOW];
      pins[MOVED]       = controls ^ pins[EARLIER];
      pins[TWICE]       = pins[MOVED] & pins[ONCE];
      pins[ONCE]        = pins[ONCE] | pins[MOVED];
      if (pins[TWICE][0]) warn("LE");
      else if (|pins[TWICE][3:1]) warn("OE");
      else if (pins[TWICE][4]) warn("DM");
    end
  end
  // verilator lint_on REALCVT
endmodule

`default_nettype wire
