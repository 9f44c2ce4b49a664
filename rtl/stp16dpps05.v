`timescale 1ps / 1ps
`default_nettype none

// STP16DPPS05: an STP16DP05 that powers down while it has nothing to light.
module stp16dpps05 (
    input  wire        clk,
    input  wire        sdi,
    input  wire        le,
    input  wire        oe_n,
    input  wire [15:0] led_ok,     // the analog comparators: 1 is a healthy channel
    input  wire        over_temp,
    output wire        sdo,
    output wire [15:0] out_on,     // 1: the channel sinks current
    output wire        shutdown
);
  wire [1:0] unused_flags;

  stpdp05_chip #(.PART("stp16dpps05")) chip (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({2'b11, oe_n}), .dm_n(1'b1), .df(2'b11),
      .led_ok(led_ok), .over_temp(over_temp), .sdo(sdo), .out_on(out_on), .flags({shutdown, unused_flags})
  );
endmodule

`default_nettype wire
