`timescale 1ns / 1ps
`default_nettype none

// The example on an iCEBreaker, with its HUB75 Pmod on PMOD 1A and 1B. It runs from the board's 12 MHz.
module hub75_top (
    input  wire       clk,
    output wire       led_clk,
    output wire [5:0] led_sdi,  // {B2, G2, R2, B1, G1, R1}
    output wire       led_le,
    output wire       led_oe_n,
    output wire [3:0] row,      // {D, C, B, A}
    output wire       line_e    // a panel of 32 rows has ground there
);
  hub75 controller (.clk(clk), .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .row(row));

  assign line_e = 1'b0;
endmodule

`default_nettype wire
