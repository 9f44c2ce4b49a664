`timescale 1ns / 1ps
`default_nettype none

// An STP24DP05 whose one picture is tested twice through DM. EXTRA clocks follow the second read-out.
module read_twice;
  parameter EXTRA = 0;
  reg clk = 1'b0, le = 1'b0, oe_n = 1'b1, dm_n = 1'b1;
  wire [31:0] errors;

  stp24dp05_timed chip (
      .clk(clk), .sdi(1'b1), .le(le), .oe_r_n(oe_n), .oe_g_n(oe_n), .oe_b_n(oe_n), .dm_n(dm_n),
      .vdd_mv(16'd3300), .corner(2'd0), .errors(errors)
  );

  task clocks(input integer count);
    repeat (2 * count) #100 clk = ~clk;
  endtask

  initial begin
    clocks(24);
    #100 le = 1'b1;
    #100 le = 1'b0;
    repeat (2) begin
      #100 {dm_n, oe_n} = 2'b00;
      #1000 clocks(3);
      #100 {dm_n, oe_n} = 2'b11;
      clocks(24);
    end
    clocks(EXTRA);
    chip.conclude;
    $display("errors %0d", errors);
  end
endmodule

`default_nettype wire
