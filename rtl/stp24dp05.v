`timescale 1ps / 1ps
`default_nettype none

// STP24DP05: three banks of eight channels, as {B8..B1, G8..G1, R8..R1}.
// DG only delays outputs, so it belongs to the timed model.
module stp24dp05 #(
    parameter REV = 5  // datasheet edition, 4 or 5
) (
    input  wire        clk,
    input  wire        sdi,
    input  wire        le,
    input  wire        oe_r_n,
    input  wire        oe_g_n,
    input  wire        oe_b_n,
    input  wire        dm_n,
    input  wire        df0,
    input  wire        df1,
    input  wire [23:0] led_ok,       // the analog comparators: 1 is a healthy channel
    input  wire        over_temp,
    output wire        sdo,
    output wire [23:0] out_on,       // 1: the channel sinks current
    output wire        error_flag,   // 1: EF is pulled low
    output wire        thermal_flag  // 1: TF is pulled low
);
  wire detecting, load, hold;
  wire [23:0] stages, data, unused_latched, status_stages;

  stpdp05_sequencer sequencer (
      .clk(clk), .le(le), .oe_n(oe_r_n), .dm_n(dm_n), .detecting(detecting), .load(load), .hold(hold)
  );

  stpdp05_register #(.WIDTH(24)) register (
      .clk(clk), .sdi(sdi), .load(load), .hold(hold), .status(status_stages), .stages(stages)
  );

  stpdp05_colour_order #(.REV(REV)) order (
      .df({df1, df0}), .stages(stages), .data(data), .status(led_ok & out_on), .status_stages(status_stages)
  );

  wire [23:0] enable = ~{{8{oe_b_n}}, {8{oe_g_n}}, {8{oe_r_n}}} & {24{~over_temp}};

  stpdp05_latch #(.WIDTH(24)) latch (.le(le), .d(data), .enable(enable), .q(unused_latched), .on(out_on));

  assign sdo          = stages[23];
  assign error_flag   = detecting & ~oe_r_n & (REV != 4 || |(out_on & ~led_ok));
  assign thermal_flag = over_temp;
endmodule

`default_nettype wire
