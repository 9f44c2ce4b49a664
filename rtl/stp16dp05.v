`timescale 1ps / 1ps
`default_nettype none

// STP16DP05: 16-channel LED sink driver with error detection.
module stp16dp05 #(
    parameter REV = 7  // datasheet edition; in rev 1, SDO moves on the falling clock edge
) (
    input  wire        clk,
    input  wire        sdi,
    input  wire        le,
    input  wire        oe_n,
    input  wire [15:0] led_ok,     // the analog comparators: 1 is a healthy channel
    input  wire        over_temp,
    output wire        sdo,
    output wire [15:0] out_on      // 1: the channel sinks current
);
  localparam [8*16-1:0] REV_7 = "stp16dp05", REV_1 = "stp16dp05-r1";
  wire [2:0] unused_flags;

  stpdp05_chip #(.PART(REV == 1 ? REV_1 : REV_7)) chip (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({2'b11, oe_n}), .dm_n(1'b1), .df(2'b11),
      .led_ok(led_ok), .over_temp(over_temp), .sdo(sdo), .out_on(out_on), .flags(unused_flags)
  );
endmodule

`default_nettype wire
