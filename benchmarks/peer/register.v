`timescale 1ps / 1ps
`default_nettype none

// The peer's whole design: a bare 16-bit register.
module register (
    input  wire        sclk,
    input  wire        mosi,
    input  wire        cs,
    output wire        miso,
    output reg  [15:0] bits = 16'd0
);
  always @(posedge sclk) bits <= {bits[14:0], mosi};
  assign miso = bits[15];
endmodule

`default_nettype wire
