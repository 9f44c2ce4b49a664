`timescale 1ns / 1ps
`default_nettype none

// Shows picture.hex on a 64 x 32 HUB75 panel, from a 40 MHz clock. Each row gets four bit planes in turn.
module hub75 #(
    parameter PLANTED_BUG = 0  // 1: the row address is one ahead. 2: it moves just as OE rises.
) (
    input  wire       clk,
    output reg        led_clk = 1'b0,
    output reg  [5:0] led_sdi = 6'd0,  // {B2, G2, R2, B1, G1, R1}
    output reg        led_le = 1'b0,
    output reg        led_oe_n = 1'b1,
    output reg  [3:0] row = 4'd0
);
  // One plane takes these steps. A column takes two: one for its data, and one for the rising clock.
  localparam [7:0] LATCH = 8'd129, LIGHT = 8'd132, LOWEST_PLANE = 8'd8;

  reg [11:0] picture[0:64*32-1];  // four bits each of red, green and blue, row by row
  initial $readmemh("picture.hex", picture);

  reg [7:0] step_q = 8'd0;
  reg [1:0] plane_q = 2'd0;
  reg [3:0] y_q = 4'd0;

  wire [5:0] x = step_q[6:1];
  wire shifting = step_q < 8'd128;
  wire [7:0] dark = LIGHT + (LOWEST_PLANE << plane_q);
  wire [5:0] next_row_and_plane = {y_q, plane_q} + 6'd1;

  function [2:0] plane_of(input [11:0] pixel, input [1:0] plane);
    plane_of = {pixel[{2'd0, plane}], pixel[{2'd1, plane}], pixel[{2'd2, plane}]};
  endfunction

  always @(posedge clk) begin
    step_q <= step_q == dark ? 8'd0 : step_q + 8'd1;
    if (step_q == dark) {y_q, plane_q} <= next_row_and_plane;

    led_sdi  <= {plane_of(picture[{1'b1, y_q, x}], plane_q), plane_of(picture[{1'b0, y_q, x}], plane_q)};
    led_clk  <= shifting && step_q[0];
    led_le   <= step_q == LATCH;
    led_oe_n <= step_q < LIGHT || step_q == dark;

    if (step_q == LATCH) row <= PLANTED_BUG == 1 ? y_q + 4'd1 : y_q;
    if (step_q == dark && PLANTED_BUG == 2) row <= next_row_and_plane[5:2];
  end
endmodule

`default_nettype wire
