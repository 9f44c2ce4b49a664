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
  wire [15:0] latched;

  stpdp05_core16 core (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .led_ok(led_ok), .over_temp(over_temp),
      .last_stage(sdo), .latched(latched), .out_on(out_on)
  );

  assign shutdown = latched == 16'h0000;
endmodule

`default_nettype wire
