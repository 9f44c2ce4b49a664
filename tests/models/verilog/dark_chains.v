`timescale 1ns / 1ps
`default_nettype none

// Two chains that get frames of ones and stay dark. One has no OE, and the other's comes from a reset register.
module dark_chains;
  reg clk = 1'b0, le = 1'b0, oe_n;
  wire [15:0] unwired_lit, reset_lit;

  // verilator lint_off PINCONNECTEMPTY
  stpdp05_chain unwired (
      .clk(clk), .sdi(1'b1), .le(le), .oe_n(), .sdo(), .open(16'd0), .shorted(16'd0), .lit(unwired_lit), .errors()
  );
  stpdp05_chain reset (
      .clk(clk), .sdi(1'b1), .le(le), .oe_n(oe_n), .sdo(), .open(16'd0), .shorted(16'd0), .lit(reset_lit), .errors()
  );

  initial begin
    #10 oe_n = 1'b1;
    repeat (2) begin
      repeat (32) #50 clk = ~clk;
      #50 le = 1'b1;
      #50 le = 1'b0;
    end
    #200 unwired.conclude;
    reset.conclude;
    $display("lit %h %h", unwired_lit, reset_lit);
    $finish;
  end
endmodule

`default_nettype wire
