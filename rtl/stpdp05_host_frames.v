`timescale 1ps / 1ps
`default_nettype none

// Two frames of memory: the picture on show, which a detection must restore, and the one arriving.
// Nothing is sent until a frame is whole, so the source may stall anywhere.
module stpdp05_host_frames #(
    parameter WIDTH = 16,
    parameter CHIPS = 1
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             word_valid,
    output wire             word_ready,
    input  wire [WIDTH-1:0] word,
    output reg              full = 1'b0,  // a new frame waits
    input  wire             take,         // make it the picture
    input  wire             rewind,       // go to the picture's first word
    input  wire             next,         // move on to its next word
    output reg  [WIDTH-1:0] picture_word
);
  localparam BITS = CHIPS > 1 ? $clog2(CHIPS) : 1;
  localparam [31:0] LAST = CHIPS - 1;

  reg [WIDTH-1:0] words[0:(2<<BITS)-1];
  reg [BITS-1:0] write_q = {BITS{1'b0}}, read_q = {BITS{1'b0}};
  reg shown_q = 1'b0;

  assign word_ready = !full && !rst;
  wire accept = word_valid && word_ready;
  wire last_write = write_q == LAST[BITS-1:0];

  always @(posedge clk) begin
    if (accept) words[{~shown_q, write_q}] <= word;
    picture_word <= words[{shown_q, read_q}];

    if (rst || accept && last_write) write_q <= {BITS{1'b0}};
    else if (accept) write_q <= write_q + 1'b1;
    if (rst || take) full <= 1'b0;
    else if (accept && last_write) full <= 1'b1;

    if (take) shown_q <= ~shown_q;
    if (rewind) read_q <= {BITS{1'b0}};
    else if (next) read_q <= read_q + 1'b1;
  end
endmodule

`default_nettype wire
