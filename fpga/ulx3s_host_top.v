`timescale 1ps / 1ps
`default_nettype none

// host_top on the ULX3S, which has a 25 MHz clock, and whose buttons and LEDs are active high.
module ulx3s_host_top (
    input  wire clk,
    input  wire button,
    output wire red,
    output wire green,
    output wire led_clk,
    output wire led_sdi,
    output wire led_le,
    output wire led_oe_n,
    input  wire led_sdo
);
  wire red_n, green_n;
  assign {red, green} = ~{red_n, green_n};

  host_top #(.CLK_HZ(25_000_000)) top (
      .clk(clk), .button_n(!button), .red_n(red_n), .green_n(green_n),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .led_sdo(led_sdo)
  );
endmodule

`default_nettype wire
