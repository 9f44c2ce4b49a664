`timescale 1ns / 1ps

// No Python: send a frame to two chips, run a detection with two faulty LEDs, and let the chips check the timing.
module bench #(
    parameter HALF_PERIOD = 50  // ns; try 5
);
  reg clk = 1'b0, sdi = 1'b0, le = 1'b0, oe_n = 1'b1;
  wire sdo;
  wire [31:0] lit, errors;

  // Channel 5 of chip 1 is open, and channel 0 of chip 2 is shorted.
  stpdp05_chain #(.PART("stp16dp05"), .CHIPS(2), .VDD_MV(3300)) chain (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo),
      .open(32'h0000_0020), .shorted(32'h0001_0000), .lit(lit), .errors(errors)
  );

  reg [31:0] heard, shown, status;
  integer i;

  // One clock with these levels. SDO is read after the rising edge. On stp16dp05-r1, read it after the falling one.
  task pulse(input data, input enable_n, input latch);
    begin
      {sdi, oe_n, le} = {data, enable_n, latch};
      #HALF_PERIOD clk = 1'b1;
      #HALF_PERIOD clk = 1'b0;
      heard = {heard[30:0], sdo};
    end
  endtask

  task write(input [31:0] word);
    begin
      for (i = 31; i >= 0; i = i - 1) pulse(word[i], 1'b1, 1'b0);
      #50 le = 1'b1;
      #50 le = 1'b0;
    end
  endtask

  task key(input enter);
    for (i = 1; i <= 5; i = i + 1) pulse(1'b0, i != 2, enter && i == 4);
  endtask

  initial begin
    write(32'hC0DE_BEEF);
    oe_n = 1'b0;
    #200 shown = lit;

    key(1'b1);
    write(32'hFFFF_FFFF);
    repeat (2) pulse(1'b0, 1'b0, 1'b0);
    #1000 pulse(1'b0, 1'b0, 1'b0);
    repeat (32) pulse(1'b0, 1'b1, 1'b0);
    status = heard;
    key(1'b0);

    chain.conclude;
    $display("shown %h, status %h, %0d errors", shown, status, errors);
    if (shown !== 32'hC0DE_BEEF || status !== 32'hFFFE_FFDF || errors !== 0) $fatal(1, "FAILED");
    $display("PASSED");
    $finish;
  end
endmodule
