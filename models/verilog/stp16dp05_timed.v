`timescale 1ps / 1ps
`default_nettype none

// STP16DP05 for simulation: the synthesizable core with delays, comparators and timing checks.
module stp16dp05_timed #(
    parameter [8*16-1:0] PART = "stp16dp05",  // or stp16dp05-r4, -r3, -r1
    parameter CASCADED = 0                    // 1: SDI comes from another chip's SDO
) (
    input  wire         clk,
    input  wire         sdi,
`ifdef VERILATOR  // it has no Z, so the pulls must sit on the ports
    input  tri0         le,
    input  tri1         oe_n,
`else
    input  wire         le, oe_n,
`endif
    output wire         sdo,
    output wire [ 15:0] out_n,       // open drain
    input  wire [ 15:0] vdd_mv,      // 5000 or more selects the 5 V delays, less the 3.3 V ones
    input  wire [  1:0] corner,      // 0 max, 1 typ, 2 min
    input  wire [255:0] pin_mv,      // each channel's voltage while it sinks, 16 bits each
    input  wire [319:0] pin_ua,      // and its current, 20 bits each
    input  wire [ 19:0] set_ua,      // the current that R_EXT sets
    input  wire [ 15:0] junction_c,  // signed
    output wire [ 31:0] errors       // datasheet violations so far; read it when the test ends
);
  wire [2:0] unused_flags;

  localparam CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16;  // generated
  generate
    if (CHANNELS != 16) begin : g_part
      stpdp05_error_PART_is_no_edition_of_stp16dp05 stop ();
    end
  endgenerate

  stpdp05_timed #(.PART(PART), .CASCADED(CASCADED)) model (
      .clk(clk), .sdi(sdi), .controls({6'b111111, oe_n, le}),
      .vdd_mv(vdd_mv), .corner(corner), .wake_ps(32'd0),
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .sdo(sdo), .out_n(out_n), .flags(unused_flags), .errors(errors)
  );

  // Call it as a test ends, before you read `errors`. It judges what was begun and never took effect.
  task conclude;
    model.conclude;
  endtask
endmodule

`default_nettype wire
