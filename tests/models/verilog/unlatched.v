`timescale 1ps / 1ps
`default_nettype none

// A chain of two with its fault inputs left open, which gets CLOCKS clocks and no LE.
module unlatched;
  parameter CLOCKS = 0;
  reg clk = 1'b0;
  wire [31:0] errors;

  stpdp05_chain #(.CHIPS(2)) chain (.clk(clk), .sdi(1'b1), .le(1'b0), .oe_n(1'b1), .errors(errors));

  initial begin
    repeat (2 * CLOCKS) #100_000 clk = ~clk;
    chain.conclude;
    $display("errors %0d, first LED at %0d mV", errors, chain.stage[0].pin_mv[15:0]);
  end
endmodule

`default_nettype wire
