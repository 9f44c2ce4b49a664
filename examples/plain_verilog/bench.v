`timescale 1ns / 1ps

// No Python: send a frame, run a detection with one open LED, and let the chip check the timing.
module bench #(
    parameter HALF_PERIOD = 50  // ns; try 5
);
  reg clk = 1'b0, sdi = 1'b0, le = 1'b0, oe_n = 1'b1;
  wire sdo;
  tri1 [15:0] out_n;
  wire [255:0] pin_mv;
  wire [319:0] pin_ua;
  wire [19:0] set_ua;
  wire [31:0] errors;

  stpdp05_leds leds (.open(16'h0020), .shorted(16'h0000), .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua));

  stp16dp05_timed chip (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .out_n(out_n),
      .vdd_mv(16'd3300), .corner(2'd0), .junction_c(16'd25),
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .errors(errors)
  );

  reg [15:0] heard, shown, status;
  integer i;

  // One clock with these levels. SDO is read after the rising edge.
  task pulse(input data, input enable_n, input latch);
    begin
      {sdi, oe_n, le} = {data, enable_n, latch};
      #HALF_PERIOD clk = 1'b1;
      #HALF_PERIOD clk = 1'b0;
      heard = {heard[14:0], sdo};
    end
  endtask

  task write(input [15:0] word);
    begin
      for (i = 15; i >= 0; i = i - 1) pulse(word[i], 1'b1, 1'b0);
      #50 le = 1'b1;
      #50 le = 1'b0;
    end
  endtask

  task key(input enter);
    for (i = 1; i <= 5; i = i + 1) pulse(1'b0, i != 2, enter && i == 4);
  endtask

  initial begin
    write(16'hC0DE);
    oe_n = 1'b0;
    #200 shown = ~out_n;

    key(1'b1);
    write(16'hFFFF);
    repeat (2) pulse(1'b0, 1'b0, 1'b0);
    #1000 pulse(1'b0, 1'b0, 1'b0);
    repeat (16) pulse(1'b0, 1'b1, 1'b0);
    status = heard;
    key(1'b0);

    chip.conclude;
    $display("shown %h, status %h, %0d errors", shown, status, errors);
    if (shown !== 16'hC0DE || status !== 16'hFFDF || errors !== 0) $fatal(1, "FAILED");
    $display("PASSED");
    $finish;
  end
endmodule
