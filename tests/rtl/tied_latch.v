`timescale 1ps / 1ps
`default_nettype none

// A chip with LE tied high, so that its latch has to be open without ever seeing an edge.
module tied_latch #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHANNELS = 16
);
  reg clk = 1'b0;
  wire [CHANNELS-1:0] out_on;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(clk), .sdi(1'b1), .le(1'b1), .oe_n(3'b000), .dm_n(1'b1), .df(2'b11),
      .led_ok({CHANNELS{1'b1}}), .over_temp(1'b0), .sdo(), .out_on(out_on), .flags()
  );
endmodule

`default_nettype wire
