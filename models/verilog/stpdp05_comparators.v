`timescale 1ps / 1ps
`default_nettype none

// The analog side: open and short comparators, and thermal protection.
// Each comparator trips in the middle of the band that the datasheet leaves undecided.
module stpdp05_comparators #(
    parameter CHANNELS = 16,
    parameter BANKS = 1
) (
    input  wire        [16*CHANNELS-1:0] pin_mv,
    input  wire        [20*CHANNELS-1:0] pin_ua,
    input  wire        [   20*BANKS-1:0] set_ua,
    input  wire signed [           15:0] junction_c,
    input  wire        [           63:0] open_permille,
    input  wire        [           63:0] short_mv,
    input  wire signed [           15:0] shutdown_c,
    input  wire signed [           15:0] release_c,
    output wire        [   CHANNELS-1:0] healthy,
    output wire                          over_temp
);
  genvar i;
  generate
    for (i = 0; i < CHANNELS; i = i + 1) begin : g_channel
      wire [63:0] mv = {48'd0, pin_mv[16*i+:16]};
      wire [63:0] ua = {44'd0, pin_ua[20*i+:20]};
      wire [63:0] set = {44'd0, set_ua[20*(i*BANKS/CHANNELS)+:20]};
      assign healthy[i] = (1000 * ua > open_permille * set && mv < short_mv) === 1'b1;
    end
  endgenerate

  wire too_hot = (junction_c >= shutdown_c) === 1'b1;
  wire cool = (junction_c <= release_c) === 1'b1;

  reg tripped;
  initial tripped = 1'b0;
  always @(posedge too_hot or posedge cool) tripped <= too_hot;

  assign over_temp = too_hot || tripped && !cool;
endmodule

`default_nettype wire
