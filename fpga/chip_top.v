`timescale 1ps / 1ps
`default_nettype none

// For measuring only: the 16-channel emulator with every input and output on a pin.
module chip_top (
    input  wire        clk,
    input  wire        sdi,
    input  wire        le,
    input  wire        oe_n,
    input  wire [15:0] fault,
    input  wire        over_temp,
    output wire        sdo,
    output wire [15:0] out_n
);
  wire unused_ef, unused_tf;

  stpdp05_emulator emulator (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({2'b11, oe_n}), .dm_n(1'b1), .df(2'b11), .fault(fault),
      .over_temp(over_temp), .sdo(sdo), .out_n(out_n), .ef_n(unused_ef), .tf_n(unused_tf)
  );
endmodule

`default_nettype wire
