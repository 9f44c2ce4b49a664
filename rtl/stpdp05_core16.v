`timescale 1ps / 1ps
`default_nettype none

// What STP16DP05 and STP16DPPS05 have in common.
module stpdp05_core16 (
    input  wire        clk,
    input  wire        sdi,
    input  wire        le,
    input  wire        oe_n,
    input  wire [15:0] led_ok,
    input  wire        over_temp,
    output wire        last_stage,
    output wire [15:0] latched,
    output wire [15:0] out_on
);
  wire load, hold, unused_detecting;
  wire [15:0] stages;

  stpdp05_sequencer sequencer (
      .clk(clk), .le(le), .oe_n(oe_n), .dm_n(1'b1),
      .detecting(unused_detecting), .load(load), .hold(hold)
  );

  // A channel that is not sinking reads as faulty.
  stpdp05_register #(.WIDTH(16)) register (
      .clk(clk), .sdi(sdi), .load(load), .hold(hold), .status(led_ok & out_on), .stages(stages)
  );

  stpdp05_latch #(.WIDTH(16)) latch (
      .le(le), .d(stages), .enable({16{~oe_n & ~over_temp}}), .q(latched), .on(out_on)
  );

  assign last_stage = stages[15];
endmodule

`default_nettype wire
