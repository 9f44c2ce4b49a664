`timescale 1ps / 1ps
`default_nettype none

// selftest_top on the ULX3S, which has a 25 MHz clock, and whose buttons and LEDs are active high.
module ulx3s_selftest_top (
    input  wire        clk,
    input  wire        button,
    output wire        red,
    output wire        green,
    output wire [15:0] out_n
);
  wire red_n, green_n;
  assign {red, green} = ~{red_n, green_n};

  selftest_top #(.CLK_HZ(25_000_000), .STEP_BITS(21)) top (
      .clk(clk), .button_n(!button), .red_n(red_n), .green_n(green_n), .out_n(out_n)
  );
endmodule

`default_nettype wire
