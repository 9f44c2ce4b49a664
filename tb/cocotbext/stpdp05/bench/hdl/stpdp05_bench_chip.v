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
  localparam CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16;  // generated
  localparam BANKS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 3 : 1;  // generated

  tri1 [23:0] out_n;
  wire [2:0] flags;

  stpdp05_timed #(.PART(PART), .CASCADED(CASCADED)) chip (
      .clk(clk), .sdi(sdi), .controls(controls), .vdd_mv(vdd_mv), .corner(corner), .wake_ps(wake_ps),
      .pin_mv(pin_mv[16*CHANNELS-1:0]), .pin_ua(pin_ua[20*CHANNELS-1:0]), .set_ua(set_ua[20*BANKS-1:0]),
      .junction_c(junction_c), .sdo(sdo), .out_n(out_n[CHANNELS-1:0]), .flags(flags), .errors()
  );

  assign outputs = {flags, ~out_n}, counts = chip.counts;
endmodule

`default_nettype wire
