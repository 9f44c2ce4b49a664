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
  wire last_stage;
  wire [15:0] unused_latched;

  stpdp05_core16 core (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .led_ok(led_ok), .over_temp(over_temp),
      .last_stage(last_stage), .latched(unused_latched), .out_on(out_on)
  );

  generate
    if (REV == 1) begin : g_falling
      reg sdo_q = 1'b0;
      always @(negedge clk) sdo_q <= last_stage;
      assign sdo = sdo_q;
    end else begin : g_rising
      assign sdo = last_stage;
    end
  endgenerate
endmodule

`default_nettype wire
