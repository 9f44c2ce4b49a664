`timescale 1ps / 1ps
`default_nettype none

// STP16DPPS05 for simulation. The ports without a comment are those of stp16dp05_timed.
module stp16dpps05_timed #(
    parameter CASCADED = 0
) (
    input  wire         clk, sdi,
`ifdef VERILATOR  // it has no Z, so the pulls must sit on the ports
    input  tri0         le,
    input  tri1         oe_n,
`else
    input  wire         le, oe_n,
`endif
    output wire         sdo,
    output wire [ 15:0] out_n,
    output wire         shutdown,  // not a pin of the chip: 1 while it saves power
    input  wire [ 31:0] wake_ps,   // added to the turn-on delay after shutdown; ST gives no figure
    input  wire [ 15:0] vdd_mv, junction_c,
    input  wire [  1:0] corner,
    input  wire [255:0] pin_mv,
    input  wire [319:0] pin_ua,
    input  wire [ 19:0] set_ua,
    output wire [ 31:0] errors
);
  wire [1:0] unused_flags;

  stpdp05_timed #(.PART("stp16dpps05"), .CASCADED(CASCADED)) model (
      .clk(clk), .sdi(sdi), .controls({6'b111111, oe_n, le}),
      .vdd_mv(vdd_mv), .corner(corner), .wake_ps(wake_ps),
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .sdo(sdo), .out_n(out_n), .flags({shutdown, unused_flags}), .errors(errors)
  );

  task conclude;
    model.conclude;
  endtask
endmodule

`default_nettype wire
