`timescale 1ns / 1ps

// The benchmark's load: a controller that scans 16 rows with four bit planes, and makes its own 12.5 MHz
// clock. With six lanes of 64 bits it is a 64 x 32 HUB75 panel, and one refresh takes 444.16 us.
module scanned_panel #(
    parameter LANES = 6,
    parameter COLUMNS = 64,
    parameter DUMP_NS = 0  // if not 0, write panel.vcd for so long and stop
) (
    output reg             led_clk = 1'b0,
    output reg [LANES-1:0] led_sdi = 0,
    output reg             led_le = 1'b0,
    output reg             led_oe_n = 1'b1,
    output reg [      3:0] row = 4'd0
);
  // The picture. panel_workload.py has the same formula.
  function [3:0] brightness(input integer column, input integer line, input integer data_lane);
    brightness = column * (data_lane + 1) + 3 * line + column / 8;
  endfunction

  integer scan, weight, clocks, at;
  reg [3:0] pixel;
  reg [LANES-1:0] gathered;

  initial
    for (scan = 0; scan < 16; scan = (scan + 1) % 16)
      for (weight = 1; weight <= 8; weight = 2 * weight) begin
        for (clocks = 0; clocks < COLUMNS; clocks = clocks + 1) begin
          for (at = 0; at < LANES; at = at + 1) begin
            pixel        = brightness(clocks, scan, at);
            gathered[at] = |(pixel & weight[3:0]);
          end
          led_sdi = gathered;
          #40 led_clk = 1'b1;
          #40 led_clk = 1'b0;
        end
        #40 {led_le, row} = {1'b1, scan[3:0]};
        #40 led_le = 1'b0;
        #120 led_oe_n = 1'b0;
        #(400 * weight) led_oe_n = 1'b1;
        #120;
      end

  initial
    if (DUMP_NS != 0) begin
      $dumpfile("panel.vcd");
      $dumpvars;
      #DUMP_NS $finish;
    end
endmodule
