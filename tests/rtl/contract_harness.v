`timescale 1ps / 1ps
`default_nettype none

// The controller for three STP16DP05 at 5 V, with its 50 MHz clock and nothing else. `make mutate` defines
// MUTANTS, and puts a netlist in its place in which a plusarg selects one planted bug.
module contract_harness;
  reg clk = 1'b0, rst = 1'b0, word_valid = 1'b0, detect = 1'b0, led_sdo = 1'b0;
  reg [15:0] word = 16'd0;
  reg [7:0] brightness = 8'd255;
  wire word_ready, busy, fault_valid, led_clk, led_sdi, led_le, led_oe_n;
  wire [8:0] fault_chip;
  wire [15:0] fault_word;

  always #10_000 clk = !clk;

`ifdef MUTANTS
  reg [15:0] select = 0;
  initial if (!$value$plusargs("mutant=%d", select)) select = 0;

  host_netlist host (
      .select(select),
`else
  stpdp05_host #(.CHIPS(3), .CLK_HZ(50_000_000), .VDD_MV(5000)) host (
`endif
      .clk(clk), .rst(rst), .word_valid(word_valid), .word_ready(word_ready), .word(word),
      .brightness(brightness), .detect(detect), .busy(busy),
      .fault_valid(fault_valid), .fault_chip(fault_chip), .fault_word(fault_word),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .led_sdo(led_sdo)
  );
endmodule

`default_nettype wire
