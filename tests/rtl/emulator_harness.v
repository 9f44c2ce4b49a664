`timescale 1ps / 1ps
`default_nettype none

module emulator_harness (
    input wire clk, sdi, le, oe_n, oe_g_n, oe_b_n, dm_n, df0, df1, over_temp,
    input wire [23:0] fault,
    output wire sdo
);
  reg pull_low = 1'b0;
  tri1 [23:0] pulled;
  tri1 ef_n, tf_n;
  assign pulled = pull_low ? 24'd0 : 24'bz;

  stpdp05_emulator #(.PART("stp24dp05")) emulator (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({oe_b_n, oe_g_n, oe_n}), .dm_n(dm_n), .df({df1, df0}),
      .fault(fault), .over_temp(over_temp), .sdo(sdo), .out_n(pulled), .ef_n(ef_n), .tf_n(tf_n)
  );
endmodule

`default_nettype wire
