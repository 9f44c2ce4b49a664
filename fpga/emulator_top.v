`timescale 1ps / 1ps
`default_nettype none

// An STP16DP05 on pins. Each low `fault_n` pin makes one channel faulty: the first, the eighth or the last.
module emulator_top (
    input  wire        clk,
    input  wire        sdi,
    input  wire        le,
    input  wire        oe_n,
    input  wire [ 2:0] fault_n,
    output wire        sdo,
    output wire [15:0] out_n
);
  wire unused_ef, unused_tf;

  stpdp05_emulator emulator (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({2'b11, oe_n}), .dm_n(1'b1), .df(2'b11), .over_temp(1'b0),
      .fault({~fault_n[2], 7'd0, ~fault_n[1], 6'd0, ~fault_n[0]}),
      .sdo(sdo), .out_n(out_n), .ef_n(unused_ef), .tf_n(unused_tf)
  );
endmodule

`default_nettype wire
