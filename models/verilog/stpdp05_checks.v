`timescale 1ps / 1ps
`default_nettype none

// The datasheet's error rules, written out because neither free simulator runs $setuphold or $width.
// The timed chip sets `at[NOW]` and calls a task for each edge.
module stpdp05_checks #(
    parameter BANKS = 1
) (
    input  wire [63:0] min_period, t_wclk, t_wlat, t_wen, t_setup_d, t_hold_d, t_setup_l, settle_ps,
    output reg         entered = 1'b0,  // the last key was the enter key
    output reg  [31:0] errors = 0
);
  localparam LE = 2, OE = 3, DM = 6;
  localparam F_CLK = 0, T_WCLK = 1, T_WLAT = 2, T_WEN = 3, T_SETUP_D = 4, T_HOLD_D = 5, T_SETUP_L = 6;
  localparam UNKNOWN_LEVEL = 7, DETECT_WINDOW = 8, DETECT_REPEAT = 9, RULES = 10;
  localparam PRINTED = 5;

  reg [31:0] count[0:RULES-1];
  // verilator lint_off UNUSEDSIGNAL
  wire [32*RULES-1:0] counts = {  // for the bench
    count[9], count[8], count[7], count[6], count[5], count[4], count[3], count[2], count[1], count[0]
  };
  // verilator lint_on UNUSEDSIGNAL

  // When each pin last moved. A time before zero wraps around, which differences do not mind.
  localparam [63:0] LONG_AGO = -(64'd1 << 40);
  localparam NOW = 0, CLK_ROSE = 1, CLK_ROSE_BEFORE = 2, CLK_FELL = 3, SDI_MOVED = 4, LE_ROSE = 5, OE_FELL = 6;
  reg [63:0] at[NOW:OE_FELL+BANKS-1];
  integer each;

  initial begin
    for (each = 0; each < RULES; each = each + 1) count[each] = 0;
    for (each = CLK_ROSE; each < OE_FELL + BANKS; each = each + 1) at[each] = LONG_AGO;
  end

  function later(input signed [63:0] one, input signed [63:0] other);
    later = one > other;
  endfunction

  task tally(input [3:0] rule, input [8*64-1:0] text);
    begin
      errors      = errors + 1;
      count[rule] = count[rule] + 1;
      if (count[rule] <= PRINTED) $display("ERROR %m at %0d ps: %0s", at[NOW], text);
    end
  endtask

  task too_short(input [3:0] rule, input [8*16-1:0] name, input [63:0] since, input [63:0] limit);
    reg [8*64-1:0] text;
    begin
      $sformat(text, "%0s is %0d ps, below %0d ps", name, at[NOW] - since, limit);
      tally(rule, text);
    end
  endtask

  task unknown_level;
    tally(UNKNOWN_LEVEL, "unknown_level: an input is X or floating");
  endtask

  // The mode is followed here too, so that the checks rest on the pins and not on the chip.
  // `samples` holds {OE, LE} at the last five clocks.
  reg [9:0] samples = ~10'd0;
  reg window_done = 0, loading = 0, was_early = 0;
  // Once five clocks in normal mode have sampled the same, the next one tells nothing new.
  reg following = 1'b1;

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
        if (count[T_WEN] - doubted < PRINTED)
          $display("WARNING %m at %0d ps: key_pulse: that short OE pulse was a mode key's, so no error", at[NOW]);
        errors       = errors - doubted;
        count[T_WEN] = count[T_WEN] - doubted;
      end
    end
  endtask

  // For each rising edge, while `following`. `sampled` is the pins before this instant.
  task follow_mode(input [DM:LE] sampled, input settling);
    begin
      samples = {samples[7:0], sampled[OE:LE]};
      if ((samples & 10'b11_11_11_10_11) == 10'b10_00_10_10_10) key_completed;
      else if ((samples & 10'b10_10) == 0)
        if (entered || !sampled[DM]) begin
          if (window_done && !loading) tally(DETECT_REPEAT, "detect_repeat: a second window without a resume");
          loading   = 1;
          was_early = settling || at[NOW] - at[OE_FELL] < settle_ps;
        end
      key_due   = key_due >> 1;
      following = samples[9:2] != samples[7:0] || {entered, !sampled[DM], key_due} != 0;
    end
  endtask

  // Setup counts only to the first clock after a move, and hold only to the first move after a clock.
  task clock_rose;
    begin
      if (at[NOW] - at[CLK_ROSE] < min_period) too_short(F_CLK, "f_clk period", at[CLK_ROSE], min_period);
      if (at[NOW] - at[CLK_FELL] < t_wclk) too_short(T_WCLK, "t_wclk low", at[CLK_FELL], t_wclk);
      if (at[NOW] - at[SDI_MOVED] < t_setup_d)
        if (!later(at[CLK_ROSE], at[SDI_MOVED])) too_short(T_SETUP_D, "t_setup_d", at[SDI_MOVED], t_setup_d);
      at[CLK_ROSE_BEFORE] = at[CLK_ROSE];
      at[CLK_ROSE]        = at[NOW];
    end
  endtask

  task clock_fell;
    begin
      if (at[NOW] - at[CLK_ROSE] < t_wclk) too_short(T_WCLK, "t_wclk high", at[CLK_ROSE], t_wclk);
      at[CLK_FELL] = at[NOW];
    end
  endtask

  task data_moved;
    begin
      if (at[NOW] - at[CLK_ROSE] < t_hold_d)
        if (later(at[CLK_ROSE], at[SDI_MOVED])) too_short(T_HOLD_D, "t_hold_d", at[CLK_ROSE], t_hold_d);
      at[SDI_MOVED] = at[NOW];
    end
  endtask

  task latch_moved(input high);
    begin
      if (high) begin
        if (at[NOW] - at[CLK_ROSE] < t_setup_l)
          if (later(at[CLK_ROSE], at[LE_ROSE])) too_short(T_SETUP_L, "t_setup_l", at[CLK_ROSE], t_setup_l);
        at[LE_ROSE] = at[NOW];
      end else if (at[NOW] - at[LE_ROSE] < t_wlat) too_short(T_WLAT, "t_wlat", at[LE_ROSE], t_wlat);
      following = 1'b1;
    end
  endtask

  task enable_rose(input [63:0] fell);
    if (at[NOW] - fell < t_wen) begin
      too_short(T_WEN, "t_wen", fell, t_wen);
      if (later(at[CLK_ROSE], fell) && !later(at[CLK_ROSE_BEFORE], fell) && !samples[1]) begin
        doubted       = doubted_clock == at[CLK_ROSE] ? doubted + 1 : 1;
        doubted_clock = at[CLK_ROSE];
        key_due       = 3'b100;
      end
    end
  endtask

  task enables_moved(input [DM:OE] level, input [DM:OE] edges);
    integer bank;
    begin
      for (bank = 0; bank < BANKS; bank = bank + 1)
        if (edges[OE+bank]) begin
          if (level[OE+bank]) enable_rose(at[OE_FELL+bank]);
          else at[OE_FELL+bank] = at[NOW];
        end
      if (edges[OE] && level[OE] && loading) begin
        if (was_early) tally(DETECT_WINDOW, "detect_window: status taken before the outputs had settled");
        loading     = 0;
        window_done = 1;
      end
      if (edges[DM] && !entered) window_done = 0;
      following = 1'b1;
    end
  endtask
endmodule

`default_nettype wire
