`timescale 1ps / 1ps
`default_nettype none

// The datasheet's error rules, written out because neither free simulator runs $setuphold or $width.
// The timed chip sets `now` and calls a task for each edge.
module stpdp05_checks #(
    parameter BANKS = 1
) (
    input  wire [63:0] min_period, t_wclk, t_wlat, t_wen, t_setup_d, t_hold_d, t_setup_l, settle_ps,
    output reg  [31:0] errors = 0
);
  localparam LE = 2, OE = 3, DM = 6;
  localparam F_CLK = 0, T_WCLK = 1, T_WLAT = 2, T_WEN = 3, T_SETUP_D = 4, T_HOLD_D = 5, T_SETUP_L = 6;
  localparam UNKNOWN_LEVEL = 7, DETECT_WINDOW = 8, DETECT_REPEAT = 9, RULES = 10;
  localparam PRINTED = 5;

  // 32 bits for each rule, in the order above.
  reg [32*RULES-1:0] counts = 0;

  // Only differences of times are used, so a time "before zero" may wrap around.
  localparam [63:0] LONG_AGO = -(64'd1 << 40);
  reg [63:0] now = 0, clk_rose = LONG_AGO, earlier_clock = LONG_AGO, clk_fell = LONG_AGO, le_rose = LONG_AGO;
  reg [63:0] sdi_moved = LONG_AGO, hold_from = LONG_AGO, latch_judged = LONG_AGO;
  reg [64*3-1:0] oe_fell = {3{LONG_AGO}};

  task tally(input integer rule, input [8*64-1:0] text);
    begin
      errors = errors + 1;
      counts[32*rule+:32] = counts[32*rule+:32] + 1;
      if (counts[32*rule+:32] <= PRINTED) $display("ERROR %m at %0d ps: %0s", now, text);
    end
  endtask

  task too_short(input integer rule, input [8*16-1:0] name, input [63:0] since, input [63:0] limit);
    reg [8*64-1:0] text;
    begin
      $sformat(text, "%0s is %0d ps, below %0d ps", name, now - since, limit);
      tally(rule, text);
    end
  endtask

  task unknown_level;
    tally(UNKNOWN_LEVEL, "unknown_level: an input is X or floating");
  endtask

  // The mode is followed here too, so that the checks rest on the pins and not on the chip.
  // `samples` holds {OE, LE} at the last five clocks.
  reg [9:0] samples = ~10'd0;
  reg entered = 0, window_done = 0, loading = 0, was_early = 0;

  // A short OE pulse around one clock counts as an error until a key proves to be its reason.
  reg [63:0] doubted_clock = LONG_AGO;
  reg [31:0] doubted = 0;
  reg [ 2:0] key_due = 0;

  task key_completed;
    begin
      if (samples[2] && entered) tally(DETECT_REPEAT, "detect_repeat: a second enter key without a resume");
      entered     = samples[2];
      window_done = 0;
      if (key_due[0]) begin
        if (counts[32*T_WEN+:32] - doubted < PRINTED)
          $display("WARNING %m at %0d ps: key_pulse: that short OE pulse was a mode key's, so no error", now);
        errors = errors - doubted;
        counts[32*T_WEN+:32] = counts[32*T_WEN+:32] - doubted;
      end
    end
  endtask

  // `sampled` is the pins before this instant.
  task clock_rose(input [DM:LE] sampled, input settling);
    begin
      if (now - clk_rose < min_period) too_short(F_CLK, "f_clk period", clk_rose, min_period);
      if (now - clk_fell < t_wclk) too_short(T_WCLK, "t_wclk low", clk_fell, t_wclk);
      if (now - sdi_moved < t_setup_d) too_short(T_SETUP_D, "t_setup_d", sdi_moved, t_setup_d);
      earlier_clock = clk_rose;
      clk_rose      = now;
      hold_from     = now;
      sdi_moved     = LONG_AGO;
      samples       = {samples[7:0], sampled[OE:LE]};
      if ((samples & 10'b11_11_11_10_11) == 10'b10_00_10_10_10) key_completed;
      else if ((samples & 10'b10_10) == 0)
        if (entered || !sampled[DM]) begin
          if (window_done && !loading) tally(DETECT_REPEAT, "detect_repeat: a second window without a resume");
          loading   = 1;
          was_early = settling || now - oe_fell[63:0] < settle_ps;
        end
      if (key_due != 0) key_due = key_due >> 1;
    end
  endtask

  task clock_fell;
    begin
      if (now - clk_rose < t_wclk) too_short(T_WCLK, "t_wclk high", clk_rose, t_wclk);
      clk_fell = now;
    end
  endtask

  task data_moved;
    begin
      if (now - hold_from < t_hold_d) too_short(T_HOLD_D, "t_hold_d", hold_from, t_hold_d);
      hold_from = LONG_AGO;
      sdi_moved = now;
    end
  endtask

  task enable_rose(input [63:0] fell);
    if (now - fell < t_wen) begin
      too_short(T_WEN, "t_wen", fell, t_wen);
      if (now - clk_rose < now - fell && now - earlier_clock >= now - fell && !samples[1]) begin
        doubted       = doubted_clock == clk_rose ? doubted + 1 : 1;
        doubted_clock = clk_rose;
        key_due       = 3'b100;
      end
    end
  endtask

  task controls_moved(input [DM:LE] level, input [DM:LE] edges);
    integer bank;
    begin
      if (edges[LE]) begin
        if (level[LE]) begin
          if (now - clk_rose < t_setup_l)
            if (latch_judged != clk_rose) too_short(T_SETUP_L, "t_setup_l", clk_rose, t_setup_l);
          latch_judged = clk_rose;
          le_rose      = now;
        end else if (now - le_rose < t_wlat) too_short(T_WLAT, "t_wlat", le_rose, t_wlat);
      end
      if (edges[DM:OE] != 0) begin
        for (bank = 0; bank < BANKS; bank = bank + 1)
          if (edges[OE+bank]) begin
            if (level[OE+bank]) enable_rose(oe_fell[64*bank+:64]);
            else oe_fell[64*bank+:64] = now;
          end
        if (edges[OE] && level[OE] && loading) begin
          if (was_early) tally(DETECT_WINDOW, "detect_window: status taken before the outputs had settled");
          loading     = 0;
          window_done = 1;
        end
        if (edges[DM] && !entered) window_done = 0;
      end
    end
  endtask
endmodule

`default_nettype wire
