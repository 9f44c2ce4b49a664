`timescale 1ns / 1ps
`default_nettype none

// Stands for a design that reads SDO: it samples `delay_ns` after each rising CLK edge, which the test makes.
module reader (
    input  wire        led_clk, led_sdi, led_le, led_oe_n, led_sdo,
    input  wire [ 7:0] delay_ns,
    output reg  [63:0] heard = 0
);
  always @(posedge led_clk) #(delay_ns) heard <= {heard[62:0], led_sdo};
  wire unused = ^{led_sdi, led_le, led_oe_n};
endmodule

`default_nettype wire
