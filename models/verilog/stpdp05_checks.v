`timescale 1ps / 1ps
`default_nettype none

// The datasheet's error rules, written out because neither free simulator runs $setuphold or $width.
module stpdp05_checks #(
    parameter BANKS = 1
) (
    input  wire [63:0] min_period, t_wclk, t_wlat, t_wen, t_setup_d, t_hold_d, t_setup_l, settle_ps,
    output reg  [31:0] errors = 0
);
  localparam CLK = 0, SDI = 1, LE = 2, OE = 3, DM = 6;
  localparam F_CLK = 0, T_WCLK = 1, T_WLAT = 2, T_WEN = 3, T_SETUP_D = 4, T_HOLD_D = 5, T_SETUP_L = 6;
  localparam UNKNOWN_LEVEL = 7, DETECT_WINDOW = 8, DETECT_REPEAT = 9, RULES = 10;
  localparam PRINTED = 5;

  // 32 bits for each rule, in the order above.
  reg [32*RULES-1:0] counts = 0;

  // Times are kept this far ahead, so that a stamp of zero means "long ago".
  localparam [63:0] AHEAD = 64'd1 << 40;
  reg [63:0] now, clk_rose = 0, clk_fell = 0, sdi_moved = 0, le_rose = 0, hold_from = 0, latch_from = 0;
  reg [64*3-1:0] oe_fell = 0;

  task tally(input integer rule, input [8*64-1:0] text);
    begin
      errors = errors + 1;
      counts[32*rule+:32] = counts[32*rule+:32] + 1;
      if (counts[32*rule+:32] <= PRINTED) $display("ERROR %m at %0d ps: %0s", now - AHEAD, text);
    end
  endtask

  task too_short(input integer rule, input [8*16-1:0] name, input [63:0] since, input [63:0] limit);
    reg [8*64-1:0] text;
    begin
      $sformat(text, "%0s is %0d ps, below %0d ps", name, now - since, limit);
      tally(rule, text);
    end
  endtask

  // The mode is followed here too, so that the checks rest on the pins and not on the chip.
  reg [4:0] oe_samples = 5'b11111, le_samples = 5'b11111;
  reg entered = 0, window_done = 0, loading = 0, was_early = 0;
  reg [63:0] clocks = 0, earlier_clock = 0;
  // A short OE pulse around one clock counts as an error until a key proves to be its reason.
  reg [63:0] excused_at[0:2];
  reg [31:0] excusable[0:2];
  integer bank;
  initial for (bank = 0; bank < 3; bank = bank + 1) excused_at[bank] = 0;

  task key_completed;
    begin
      if (le_samples[1] && entered) tally(DETECT_REPEAT, "detect_repeat: a second enter key without a resume");
      entered = le_samples[1];
      window_done = 0;
      for (bank = 0; bank < BANKS; bank = bank + 1)
        if (excused_at[bank] == clocks) begin
          errors = errors - 1;
          counts[32*T_WEN+:32] = counts[32*T_WEN+:32] - 1;
          if (excusable[bank] <= PRINTED)
            $display("WARNING %m at %0d ps: key_pulse: the short OE pulse was a mode key's, no error", now - AHEAD);
        end
    end
  endtask

  task controls_moved(input [9:0] level, input [9:0] edges);
    reg [63:0] fell;
    begin
      if (edges[LE] && level[LE]) begin
        if (now - latch_from < t_setup_l) too_short(T_SETUP_L, "t_setup_l", latch_from, t_setup_l);
        latch_from = 0;
        le_rose = now;
      end
      if (edges[LE] && !level[LE] && now - le_rose < t_wlat) too_short(T_WLAT, "t_wlat", le_rose, t_wlat);
      if (edges[OE+:3] != 0)
        for (bank = 0; bank < BANKS; bank = bank + 1) begin
          fell = oe_fell[64*bank+:64];
          if (edges[OE+bank] && !level[OE+bank]) oe_fell[64*bank+:64] = now;
          if (edges[OE+bank] && level[OE+bank] && now - fell < t_wen) begin
            too_short(T_WEN, "t_wen", fell, t_wen);
            if (clk_rose > fell && earlier_clock <= fell) begin
              excused_at[bank] = clocks + 3;
              excusable[bank]  = counts[32*T_WEN+:32];
            end
          end
        end
      if (edges[OE] && level[OE] && loading) begin
        if (was_early) tally(DETECT_WINDOW, "detect_window: status taken before the outputs had settled");
        loading = 0;
        window_done = 1;
      end
      if (edges[DM] && !entered) window_done = 0;
    end
  endtask

  task unknown_level(input [63:0] at);
    begin
      now = at + AHEAD;
      tally(UNKNOWN_LEVEL, "unknown_level: an input is X or floating");
    end
  endtask

  // One instant. A clock edge sees the levels from before it.
  task observe(input [63:0] at, input [9:0] earlier, input [9:0] level, input [9:0] edges, input settling);
    begin
      now = at + AHEAD;
      if (edges[CLK]) begin
        if (level[CLK]) begin
          if (now - clk_rose < min_period) too_short(F_CLK, "f_clk period", clk_rose, min_period);
          if (now - clk_fell < t_wclk) too_short(T_WCLK, "t_wclk low", clk_fell, t_wclk);
          if (now - sdi_moved < t_setup_d) too_short(T_SETUP_D, "t_setup_d", sdi_moved, t_setup_d);
          earlier_clock = clk_rose;
          clk_rose      = now;
          hold_from     = now;
          latch_from    = now;
          sdi_moved     = 0;
          clocks        = clocks + 1;
          oe_samples    = {oe_samples[3:0], earlier[OE]};
          le_samples    = {le_samples[3:0], earlier[LE]};
          if (entered || !earlier[DM])
            if (oe_samples[1:0] == 2'b00) begin
              if (window_done && !loading)
                tally(DETECT_REPEAT, "detect_repeat: a second window without a resume");
              loading   = 1;
              was_early = settling || now - oe_fell[63:0] < settle_ps;
            end
          if (oe_samples == 5'b10111) if ((le_samples & 5'b11101) == 0) key_completed;
        end else begin
          if (now - clk_rose < t_wclk) too_short(T_WCLK, "t_wclk high", clk_rose, t_wclk);
          clk_fell = now;
        end
      end
      if (edges[SDI]) begin
        if (now - hold_from < t_hold_d) too_short(T_HOLD_D, "t_hold_d", hold_from, t_hold_d);
        hold_from = 0;
        sdi_moved = now;
      end
      if (edges[9:LE] != 0) controls_moved(level, edges);
    end
  endtask
endmodule

`default_nettype wire
