`timescale 1ps / 1ps
`default_nettype none

// Stands for a user's design: cocotb wiggles these as a controller would.
module bare_pins;
  reg led_clk, led_sdi, led_le, led_oe_n, led_sdo;
  reg led_oe_g_n, led_oe_b_n, led_dm_n, led_dg_n, led_df0, led_df1;
  reg sck, lat;
  reg [2:0] rgb, rgb_back;

  // Icarus drops registers that nothing reads.
  wire [18:0] all = {led_clk, led_sdi, led_le, led_oe_n, led_sdo, led_oe_g_n, led_oe_b_n, led_dm_n, led_dg_n,
                     led_df0, led_df1, sck, lat, rgb, rgb_back};
endmodule

`default_nettype wire
