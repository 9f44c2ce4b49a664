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
  localparam [8*16-1:0] REV_5 = "stp24dp05", REV_4 = "stp24dp05-r4";
  wire unused_shutdown;

  stpdp05_chip #(.PART(REV == 4 ? REV_4 : REV_5)) chip (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({oe_b_n, oe_g_n, oe_r_n}), .dm_n(dm_n), .df({df1, df0}),
      .led_ok(led_ok), .over_temp(over_temp),
      .sdo(sdo), .out_on(out_on), .flags({unused_shutdown, thermal_flag, error_flag})
  );
endmodule

`default_nettype wire
