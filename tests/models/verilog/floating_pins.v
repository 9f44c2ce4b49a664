`timescale 1ps / 1ps
`default_nettype none

// Leaves every pulled pin of each timed chip unconnected, and prints what the pins then do.
module floating_pins;
  reg clk = 1'b0, sdi = 1'b1, le = 1'b0, oe_n = 1'bz;
  wire [15:0] unlatched, dark;
  wire [23:0] colours;
  wire ef_n, tf_n;

  stp16dp05_timed no_le (.clk(clk), .sdi(sdi), .oe_n(1'b0), .out_n(unlatched));
  stp16dpps05_timed no_oe (.clk(clk), .sdi(sdi), .le(le), .out_n(dark));
  stp24dp05_timed no_straps (
      .clk(clk), .sdi(sdi), .le(le), .oe_r_n(oe_n), .oe_b_n(oe_n), .out_n(colours), .ef_n(ef_n), .tf_n(tf_n)
  );

  initial begin
    repeat (2 * 12) #50000 clk = ~clk;
    #50000 le = 1'b1;
    #50000 le = 1'b0;
    #200000 oe_n = 1'b0;
    #120000 $display("%h %h %h %b%b %0d", unlatched, dark, colours, ef_n, tf_n, no_straps.errors);
  end
endmodule

`default_nettype wire
