`timescale 1ps / 1ps
`default_nettype none

// STP24DP05 for simulation. The ports without a comment are those of stp16dp05_timed.
module stp24dp05_timed #(
    parameter [8*16-1:0] PART = "stp24dp05",  // or stp24dp05-r4
    parameter CASCADED = 0
) (
    input  wire         clk, sdi,
`ifdef VERILATOR  // it has no Z, so the pulls must sit on the ports
    input  tri0         le,
    input  tri1         oe_r_n, oe_g_n, oe_b_n, dm_n, dg_n, df0, df1,
`else
    input  wire         le, oe_r_n, oe_g_n, oe_b_n, dm_n, dg_n, df0, df1,
`endif
    output wire         sdo,
    output wire [ 23:0] out_n,       // {B8..B1, G8..G1, R8..R1}
    output wire         ef_n, tf_n,  // open drain
    input  wire [ 15:0] vdd_mv, junction_c,
    input  wire [  1:0] corner,
    input  wire [383:0] pin_mv,
    input  wire [479:0] pin_ua,
    input  wire [ 59:0] set_ua,      // {blue, green, red}
    output wire [ 31:0] errors
);
  wire unused_shutdown, thermal_flag, error_flag;

  localparam CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16;  // generated
  generate
    if (CHANNELS != 24) begin : g_part
      stpdp05_error_PART_is_no_edition_of_stp24dp05 stop ();
    end
  endgenerate

  stpdp05_timed #(.PART(PART), .CASCADED(CASCADED)) model (
      .clk(clk), .sdi(sdi), .controls({df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_r_n, le}),
      .vdd_mv(vdd_mv), .corner(corner), .wake_ps(32'd0),
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .sdo(sdo), .out_n(out_n), .flags({unused_shutdown, thermal_flag, error_flag}), .errors(errors)
  );

  assign ef_n = error_flag ? 1'b0 : 1'bz;
  assign tf_n = thermal_flag ? 1'b0 : 1'bz;

  task conclude;
    model.conclude;
  endtask
endmodule

`default_nettype wire
