`timescale 1ns / 1ps

// Three buses, each named in its own way. names_cases.py binds them.
module names (
    input wire clk,
    input wire a_sh_cp, a_ds, a_st_cp, a_oe_b,
    input wire b_sck, b_mosi, b_lat, b_ld, b_blank,
    input wire sh_cp, ds, st_cp
);
  // Icarus drops a signal that nothing reads.
  wire unused = ^{clk, a_sh_cp, a_ds, a_st_cp, a_oe_b, b_sck, b_mosi, b_lat, b_ld, b_blank, sh_cp, ds, st_cp};
endmodule
