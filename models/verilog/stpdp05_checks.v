`timescale 1ps / 1ps
`default_nettype none

// The datasheet's limits on CLK, SDI and LE, written out because neither free simulator runs $setuphold or
// $width. The timed chip calls a task for each edge.
module stpdp05_checks (
    input  wire [    63:0] now,
    input  wire            raw_clk,
    input  wire [     4:0] raw_controls,  // {dm_n, oe_b_n, oe_g_n, oe_n, le}
    input  wire [    63:0] min_period, t_wclk, t_wlat, t_setup_d, t_hold_d, t_setup_l,
    output wire [    31:0] errors,
    output wire [6*32-1:0] counts         // by rule, as numbered below
);
  localparam F_CLK = 0, T_WCLK = 1, T_WLAT = 2, T_SETUP_D = 3, T_HOLD_D = 4, T_SETUP_L = 5;

  stpdp05_tally #(.RULES(6)) tally (.errors(errors), .counts(counts));
  stpdp05_glitches glitches (.clk(raw_clk), .controls(raw_controls));

  // When each edge last came.
  localparam CLK_RISE = 0, CLK_FALL = 1, SDI_MOVE = 2, LE_RISE = 3;
  localparam signed [63:0] LONG_AGO = -(64'sd1 << 40);
  reg signed [63:0] last[CLK_RISE:LE_RISE];
  initial {last[CLK_RISE], last[CLK_FALL], last[SDI_MOVE], last[LE_RISE]} = {4{LONG_AGO}};

  task clock_rose;
    begin
      // The shortest period is rounded up. In a finer simulation, rounding alone must not break it.
      if (now - last[CLK_RISE] < min_period)
        if (now - last[CLK_RISE] + 1 != min_period || !glitches.period_exceeds(now - last[CLK_RISE]))
          tally.too_short(F_CLK, "f_clk period", last[CLK_RISE], now, min_period);
      if (now - last[CLK_FALL] < t_wclk) tally.too_short(T_WCLK, "t_wclk low", last[CLK_FALL], now, t_wclk);
      // Setup counts only to the first clock after a move.
      if (now - last[SDI_MOVE] < t_setup_d)
        if (last[SDI_MOVE] >= last[CLK_RISE])
          tally.too_short(T_SETUP_D, "t_setup_d", last[SDI_MOVE], now, t_setup_d);
      last[CLK_RISE] = now;
    end
  endtask

  task clock_fell;
    begin
      if (now - last[CLK_RISE] < t_wclk) tally.too_short(T_WCLK, "t_wclk high", last[CLK_RISE], now, t_wclk);
      last[CLK_FALL] = now;
    end
  endtask

  task data_moved;
    begin
      // Hold counts only to the first move after a clock.
      if (now - last[CLK_RISE] < t_hold_d)
        if (last[CLK_RISE] > last[SDI_MOVE])
          tally.too_short(T_HOLD_D, "t_hold_d", last[CLK_RISE], now, t_hold_d);
      last[SDI_MOVE] = now;
    end
  endtask

  task latch_moved(input high);
    begin
      // ST draws t_SETUP(L) for LE rising. We infer the same for LE falling, after a clock in its pulse.
      if (now - last[CLK_RISE] < t_setup_l)
        if (last[CLK_RISE] > last[LE_RISE])
          tally.too_short(T_SETUP_L, high ? "t_setup_l" : "t_setup_l to LE low (inferred)",
                          last[CLK_RISE], now, t_setup_l);
      if (high) last[LE_RISE] = now;
      else if (now - last[LE_RISE] < t_wlat) tally.too_short(T_WLAT, "t_wlat", last[LE_RISE], now, t_wlat);
    end
  endtask
endmodule

`default_nettype wire
