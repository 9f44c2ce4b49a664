`timescale 1ps / 1ps
`default_nettype none

// The controller with a demonstration: a running light that fades in, and a detection at each step.
// Red shows a fault in the last detection, green none. The button resets the controller.
module host_top #(
    parameter CLK_HZ = 60_000_000,
    parameter STEP_BITS = 22  // a step lasts 2**STEP_BITS cycles
) (
    input  wire clk,
    input  wire button_n,
    output wire red_n,
    output wire green_n,
    output wire led_clk,
    output wire led_sdi,
    output wire led_le,
    output wire led_oe_n,
    input  wire led_sdo
);
  reg [STEP_BITS-1:0] timer_q = {STEP_BITS{1'b0}};
  reg [15:0] picture_q = 16'd1;
  reg [1:0] button_q = 2'b00;
  reg was_late_q = 1'b0, step_q = 1'b0, valid_q = 1'b0, tested_q = 1'b0, faulty_q = 1'b0;

  wire ready, fault_valid, unused_busy;
  wire [8:0] unused_chip;
  wire [15:0] fault_word;

  always @(posedge clk) begin
    timer_q    <= timer_q + 1'b1;
    was_late_q <= timer_q[STEP_BITS-1];
    step_q     <= was_late_q && !timer_q[STEP_BITS-1];
    button_q   <= {button_q[0], ~button_n};
    valid_q    <= step_q || valid_q && !ready;
    if (step_q && !valid_q) picture_q <= {picture_q[14:0], picture_q[15]};
    if (fault_valid) {tested_q, faulty_q} <= {1'b1, fault_word != 16'd0};
  end

  stpdp05_host #(.CLK_HZ(CLK_HZ)) host (
      .clk(clk), .rst(button_q[1]), .word_valid(valid_q), .word_ready(ready), .word(picture_q),
      .brightness(timer_q[STEP_BITS-1-:8]), .detect(step_q), .busy(unused_busy),
      .fault_valid(fault_valid), .fault_chip(unused_chip), .fault_word(fault_word),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .led_sdo(led_sdo)
  );

  assign {red_n, green_n} = ~{faulty_q, tested_q && !faulty_q};
endmodule

`default_nettype wire
