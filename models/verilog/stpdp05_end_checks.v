`timescale 1ps / 1ps
`default_nettype none

// What was begun and never took effect. Only the end of a test can show that, and Verilog-2005 does not
// announce the end, so the bench calls `conclude`. A word is WORD_BITS long, or as long as the longest
// frame so far, since a chip on its own does not know its chain.
module stpdp05_end_checks #(
    parameter WORD_BITS = 16
) (
    input  wire        clk, sdi, le,
    input  wire        enabled,  // some OE pin is low
    input  wire        detecting,
    output wire [31:0] errors
);
  localparam NO_FRAME = 0;
  localparam FRAME_LENGTH = 0, NEVER_LIT = 1, DETECT_NOT_RESUMED = 2;
  localparam [31:0] FIRST_WORD = WORD_BITS;

  wire [31:0] unused_counts;
  stpdp05_tally #(.WARNINGS(3)) tally (.errors(errors), .counts(unused_counts));

  integer frames = 0;
  reg [63:0] clocks = 0, latched_clocks = 0, word = {32'd0, FIRST_WORD};
  reg was_ever_enabled = 1'b0, has_had_a_one = 1'b0;

  initial wait (sdi) has_had_a_one = 1'b1;

  // A two-state simulator shows OE low before any reset, so a low from the first instant must last until a frame.
  initial begin
    #2 wait (!enabled || frames != 0);
    wait (enabled) was_ever_enabled = 1'b1;
  end

  always @(posedge clk) clocks <= clocks + 1;

  always @(negedge le)
    if (clocks != latched_clocks) begin
      frames <= frames + 1;
      if (clocks - latched_clocks > word) word <= clocks - latched_clocks;
      latched_clocks <= clocks;
    end

  // Earlier read-outs are no words, so the count begins anew after a detection window.
  wire in_window = detecting && enabled;
  reg [63:0] window_clocks = 0;
  always @(negedge in_window) if (frames != 0) window_clocks <= clocks;

  task conclude;
    reg [63:0] counted_from, unlatched_words;
    begin
      counted_from    = window_clocks > latched_clocks ? window_clocks : latched_clocks;
      unlatched_words = le ? 0 : (clocks - counted_from) / word;
      if (unlatched_words >= 2) begin
        if (frames == 0) tally.error(NO_FRAME, $time, "no_frame: whole words went in, and no LE pulse followed");
        else tally.warning(FRAME_LENGTH, $time, "frame_length: whole words went in and were never latched");
      end
      if (unlatched_words == 1 && frames == 0)
        tally.warning(FRAME_LENGTH, $time, "frame_length: a whole word went in and was never latched");
      if (frames >= 2 && has_had_a_one && !was_ever_enabled)
        tally.warning(NEVER_LIT, $time, "never_lit: frames were latched, and OE never went low");
      if (detecting)
        tally.warning(DETECT_NOT_RESUMED, $time, "detect_not_resumed: the chip is still in detection mode");
    end
  endtask
endmodule

`default_nettype wire
