`timescale 1ps / 1ps
`default_nettype none

// A chip on FPGA pins, to stand in for the real part in front of a microcontroller.
// It has no time base: channels settle at once, and DG has no effect.
module stpdp05_emulator #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16  // generated
) (
    input  wire                clk,
    input  wire                sdi,
    input  wire                le,
    input  wire [         2:0] oe_n,   // {B, G, R}; bit 0 alone on 16 channels
    input  wire                dm_n,
    input  wire [         1:0] df,
    input  wire [CHANNELS-1:0] fault,  // 1: detection finds this channel faulty
    input  wire                over_temp,
    output wire                sdo,
    output wire [CHANNELS-1:0] out_n,  // these three are open drain
    output wire                ef_n,
    output wire                tf_n
);
  wire [CHANNELS-1:0] out_on;
  wire unused_shutdown, thermal_flag, error_flag;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .dm_n(dm_n), .df(df), .led_ok(~fault), .over_temp(over_temp),
      .sdo(sdo), .out_on(out_on), .flags({unused_shutdown, thermal_flag, error_flag})
  );

  genvar i;
  generate
    for (i = 0; i < CHANNELS; i = i + 1) begin : g_channel
      assign out_n[i] = out_on[i] ? 1'b0 : 1'bz;
    end
  endgenerate

  assign ef_n = error_flag ? 1'b0 : 1'bz;
  assign tf_n = thermal_flag ? 1'b0 : 1'bz;
endmodule

`default_nettype wire
