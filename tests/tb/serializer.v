`timescale 1ns / 1ps
`default_nettype none

// Stands for a user's design: a correct controller with a synchronous reset, and faults that can be switched on.
module serializer (
    input  wire        clk, rst, flash, gate_badly, quit, led_sdo,
    input  wire [15:0] picture,
    input  wire [ 7:4] inputs,
    output reg         done,
    output wire        led_clk,
    output reg         led_sdi, led_le, led_oe_n,
    output wire [ 4:1] gpio,
    output wire [ 2:0] lanes,
    output wire        bar_clk, bar_sdi, bar_le, bar_oe_b,
    output wire        own_clk, own_sdo, own_le,
    output wire        keep
);
  reg [5:0] step;
  reg serial_clk, late_sdi = 1'b0, gate_open = 1'b0;

  always @(posedge clk) begin
    step       <= rst || step == 39 ? 6'd0 : step + 6'd1;
    done       <= !rst && step == 38;  // It comes before OE here, so a test can end before OE has moved.
    serial_clk <= !rst && step < 32 && step[0];
    led_le     <= !rst && step == 33;
    gate_open  <= gate_badly && step == 34;
    if (rst) led_sdi <= 1'b0;
    else if (step < 32 && !step[0]) led_sdi <= picture[15-step[4:1]];
    if (rst || flash && step == 38) led_oe_n <= 1'b1;
    else if (step == 37) led_oe_n <= 1'b0;
  end

  // The gate shuts just after `clk` has risen, which leaves a pulse of no width.
  reg gate_was_low = 1'b0;
  always @(negedge clk) gate_was_low <= gate_open;
  assign led_clk = serial_clk || clk && gate_open && gate_was_low;

  always @(posedge serial_clk) late_sdi <= led_sdi;
  always @(posedge quit) $finish;

  assign gpio = {led_oe_n, led_le, led_sdi, led_clk};
  assign lanes = {1'b0, late_sdi, led_sdi};
  assign {bar_clk, bar_sdi, bar_le, bar_oe_b} = {led_clk, led_sdi, led_le, led_oe_n};
  assign {own_clk, own_sdo, own_le} = {led_clk, led_sdi, led_le};
  assign keep = ^{inputs, led_sdo};
endmodule

`default_nettype wire
