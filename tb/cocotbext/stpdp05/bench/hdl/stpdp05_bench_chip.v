`timescale 1ps / 1ps
`default_nettype none

// One chip on the bench, with pull-ups on its open drains.
module stpdp05_bench_chip #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CASCADED = 0
) (
    input  wire         clk, sdi,
    input  wire [  7:0] controls,  // {df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_n, le}
    output wire         sdo,
    input  wire [ 15:0] vdd_mv, junction_c,
    input  wire [  1:0] corner,
    input  wire [ 31:0] wake_ps,
    input  wire [ 59:0] set_ua,
    input  wire [383:0] pin_mv,
    input  wire [479:0] pin_ua,
    output wire [ 26:0] outputs,   // {shutdown, TF low, EF low, the channels that sink}
    output wire [319:0] counts
);
  localparam COLOURS = PART == "stp24dp05" || PART == "stp24dp05-r4";

  wire le = controls[0], oe_n = controls[1];

  generate
    if (COLOURS) begin : g_24
      tri1 [23:0] out_n;
      tri1 ef_n, tf_n;
      wire oe_g_n = controls[2], oe_b_n = controls[3], dm_n = controls[4], dg_n = controls[5];
      wire df0 = controls[6], df1 = controls[7];
      stp24dp05_timed #(.PART(PART), .CASCADED(CASCADED)) chip (
          .clk(clk), .sdi(sdi), .le(le), .oe_r_n(oe_n), .oe_g_n(oe_g_n), .oe_b_n(oe_b_n),
          .dm_n(dm_n), .dg_n(dg_n), .df0(df0), .df1(df1), .sdo(sdo), .out_n(out_n), .ef_n(ef_n), .tf_n(tf_n),
          .vdd_mv(vdd_mv), .corner(corner), .junction_c(junction_c),
          .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .errors()
      );
      assign outputs = {1'b0, ~tf_n, ~ef_n, ~out_n}, counts = chip.model.counts;
    end else if (PART == "stp16dpps05") begin : g_saving
      tri1 [15:0] out_n;
      wire shutdown;
      stp16dpps05_timed #(.CASCADED(CASCADED)) chip (
          .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .out_n(out_n), .shutdown(shutdown),
          .wake_ps(wake_ps), .vdd_mv(vdd_mv), .corner(corner), .junction_c(junction_c),
          .pin_mv(pin_mv[255:0]), .pin_ua(pin_ua[319:0]), .set_ua(set_ua[19:0]), .errors()
      );
      assign outputs = {shutdown, 10'd0, ~out_n}, counts = chip.model.counts;
    end else begin : g_plain
      tri1 [15:0] out_n;
      stp16dp05_timed #(.PART(PART), .CASCADED(CASCADED)) chip (
          .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .out_n(out_n),
          .vdd_mv(vdd_mv), .corner(corner), .junction_c(junction_c),
          .pin_mv(pin_mv[255:0]), .pin_ua(pin_ua[319:0]), .set_ua(set_ua[19:0]), .errors()
      );
      assign outputs = {11'd0, ~out_n}, counts = chip.model.counts;
    end
  endgenerate
endmodule

`default_nettype wire
