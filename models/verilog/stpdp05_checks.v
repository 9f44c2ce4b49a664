`timescale 1ps / 1ps
`default_nettype none

// The datasheet's limits on CLK, SDI and LE, written out because neither free simulator runs $setuphold or
// $width. The timed chip sets `at[NOW]` and calls a task for each edge.
module stpdp05_checks (
    input  wire            raw_clk,
    input  wire [     4:0] raw_controls,  // {dm_n, oe_b_n, oe_g_n, oe_n, le}
    input  wire [    63:0] min_period, t_wclk, t_wlat, t_setup_d, t_hold_d, t_setup_l,
    output wire [    31:0] errors,
    output wire [7*32-1:0] counts         // by rule, as numbered below
);
  localparam F_CLK = 0, T_WCLK = 1, T_WLAT = 2, T_SETUP_D = 3, T_HOLD_D = 4, T_SETUP_L = 5, UNKNOWN_LEVEL = 6;

  stpdp05_tally #(.RULES(7)) tally (.errors(errors), .counts(counts));
  stpdp05_glitches glitches (.clk(raw_clk), .controls(raw_controls));

  // The shortest interval that each rule allows.
  reg [63:0] limit[F_CLK:T_SETUP_L];

  // The limits may get their values before any process waits for them.
  reg powered;
  // verilator lint_off INITIALDLY
  initial powered <= 1'b1;
  // verilator lint_on INITIALDLY

  always @(powered or min_period or t_wclk or t_wlat or t_setup_d or t_hold_d or t_setup_l) begin
    limit[F_CLK]     = min_period;
    limit[T_WCLK]    = t_wclk;
    limit[T_WLAT]    = t_wlat;
    limit[T_SETUP_D] = t_setup_d;
    limit[T_HOLD_D]  = t_hold_d;
    limit[T_SETUP_L] = t_setup_l;
  end

  // When each edge last came. A time before zero wraps around, which differences do not mind.
  localparam [63:0] LONG_AGO = -(64'd1 << 40);
  localparam NOW = 0, CLK_ROSE = 1, CLK_FELL = 2, SDI_MOVED = 3, LE_ROSE = 4;
  reg [63:0] at[NOW:LE_ROSE];
  initial {at[CLK_ROSE], at[CLK_FELL], at[SDI_MOVED], at[LE_ROSE]} = {4{LONG_AGO}};

  reg [63:0] clocks[0:0];  // the rising edges so far
  initial clocks[0] = 0;

  function clock_rose_after(input signed [63:0] other);
    clock_rose_after = $signed(at[CLK_ROSE]) > other;
  endfunction

  task too_short(input integer rule, input [8*32-1:0] name, input [63:0] since);
    tally.too_short(rule, name, since, at[NOW], limit[rule]);
  endtask

  task unknown_level(input [8*80-1:0] text);
    tally.error(UNKNOWN_LEVEL, at[NOW], text);
  endtask

  // The nested `if`s here and below spare Icarus the second test, which it would otherwise always make.
  task clock_rose;
    begin
      // The shortest period is rounded up. In a finer simulation, rounding alone must not break it.
      if (at[NOW] - at[CLK_ROSE] < limit[F_CLK])
        if (!glitches.period_exceeds(at[NOW] - at[CLK_ROSE]) || at[NOW] - at[CLK_ROSE] + 1 != limit[F_CLK])
          too_short(F_CLK, "f_clk period", at[CLK_ROSE]);
      if (at[NOW] - at[CLK_FELL] < limit[T_WCLK]) too_short(T_WCLK, "t_wclk low", at[CLK_FELL]);
      // Setup counts only to the first clock after a move.
      if (at[NOW] - at[SDI_MOVED] < limit[T_SETUP_D])
        if (!clock_rose_after(at[SDI_MOVED])) too_short(T_SETUP_D, "t_setup_d", at[SDI_MOVED]);
      at[CLK_ROSE] = at[NOW];
      clocks[0]    = clocks[0] + 64'd1;
    end
  endtask

  task clock_fell;
    begin
      if (at[NOW] - at[CLK_ROSE] < limit[T_WCLK]) too_short(T_WCLK, "t_wclk high", at[CLK_ROSE]);
      at[CLK_FELL] = at[NOW];
    end
  endtask

  task data_moved;
    begin
      // Hold counts only to the first move after a clock.
      if (at[NOW] - at[CLK_ROSE] < limit[T_HOLD_D])
        if (clock_rose_after(at[SDI_MOVED])) too_short(T_HOLD_D, "t_hold_d", at[CLK_ROSE]);
      at[SDI_MOVED] = at[NOW];
    end
  endtask

  task latch_moved(input high);
    begin
      // ST draws t_SETUP(L) for LE rising. We infer the same for LE falling, after a clock in its pulse.
      if (at[NOW] - at[CLK_ROSE] < limit[T_SETUP_L])
        if (clock_rose_after(at[LE_ROSE]))
          too_short(T_SETUP_L, high ? "t_setup_l" : "t_setup_l to LE low (inferred)", at[CLK_ROSE]);
      if (high) at[LE_ROSE] = at[NOW];
      else if (at[NOW] - at[LE_ROSE] < limit[T_WLAT]) too_short(T_WLAT, "t_wlat", at[LE_ROSE]);
    end
  endtask
endmodule

`default_nettype wire
