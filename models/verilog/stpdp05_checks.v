`timescale 1ps / 1ps
`default_nettype none

// The datasheet's limits on CLK, SDI and LE, written out because neither free simulator runs $setuphold or
// $width. The timed chip calls a task for each edge.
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

  // When each edge last came.
  localparam signed [63:0] LONG_AGO = -(64'sd1 << 40);
  reg signed [63:0] clk_rose_at = LONG_AGO, clk_fell_at = LONG_AGO, sdi_moved_at = LONG_AGO, le_rose_at = LONG_AGO;

  task unknown_level(input [63:0] now, input [8*80-1:0] text);
    tally.error(UNKNOWN_LEVEL, now, text);
  endtask

  task clock_rose(input [63:0] now);
    begin
      // The shortest period is rounded up. In a finer simulation, rounding alone must not break it.
      if (now - clk_rose_at < min_period)
        if (now - clk_rose_at + 1 != min_period || !glitches.period_exceeds(now - clk_rose_at))
          tally.too_short(F_CLK, "f_clk period", clk_rose_at, now, min_period);
      if (now - clk_fell_at < t_wclk) tally.too_short(T_WCLK, "t_wclk low", clk_fell_at, now, t_wclk);
      // Setup counts only to the first clock after a move.
      if (now - sdi_moved_at < t_setup_d && sdi_moved_at >= clk_rose_at)
        tally.too_short(T_SETUP_D, "t_setup_d", sdi_moved_at, now, t_setup_d);
      clk_rose_at = now;
    end
  endtask

  task clock_fell(input [63:0] now);
    begin
      if (now - clk_rose_at < t_wclk) tally.too_short(T_WCLK, "t_wclk high", clk_rose_at, now, t_wclk);
      clk_fell_at = now;
    end
  endtask

  task data_moved(input [63:0] now);
    begin
      // Hold counts only to the first move after a clock.
      if (now - clk_rose_at < t_hold_d && clk_rose_at > sdi_moved_at)
        tally.too_short(T_HOLD_D, "t_hold_d", clk_rose_at, now, t_hold_d);
      sdi_moved_at = now;
    end
  endtask

  task latch_moved(input [63:0] now, input high);
    begin
      // ST draws t_SETUP(L) for LE rising. We infer the same for LE falling, after a clock in its pulse.
      if (now - clk_rose_at < t_setup_l && clk_rose_at > le_rose_at)
        tally.too_short(T_SETUP_L, high ? "t_setup_l" : "t_setup_l to LE low (inferred)", clk_rose_at, now, t_setup_l);
      if (high) le_rose_at = now;
      else if (now - le_rose_at < t_wlat) tally.too_short(T_WLAT, "t_wlat", le_rose_at, now, t_wlat);
    end
  endtask
endmodule

`default_nettype wire
