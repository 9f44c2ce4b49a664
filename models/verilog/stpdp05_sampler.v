`timescale 1ps / 1ps
`default_nettype none

// Fires `instant_is_over` 1 ps after each instant in which an input moved. Its outputs then have that instant's
// time and last values. They keep them until the next non-blocking update, so read them before you wait.
module stpdp05_sampler #(
    parameter PINS = 1,
    parameter ANALOG = 1
) (
    input  wire [  PINS-1:0] pins,
    input  wire [ANALOG-1:0] analog,
    output reg  [  PINS-1:0] last_pins,
    output reg  [ANALOG-1:0] last_analog,
    output reg  [      63:0] at
);
  // The inputs may get their first levels before any process waits for them.
  reg powered;
  // verilator lint_off INITIALDLY
  initial powered <= 1'b1;
  // verilator lint_on INITIALDLY

  // Non-blocking updates come after every delay has ended. So 1 ps on, these still have an instant's last values.
  always @(pins or powered) last_pins <= pins;
  always @(analog or powered) last_analog <= analog;

  event instant_is_over;

  initial
    forever begin
      // In a finer simulation this rounds, where Verilator's $time would cut off.
      // verilator lint_off REALCVT
      at = $realtime;
      // verilator lint_on REALCVT
      #1 ->instant_is_over;
      @(last_pins or last_analog);
    end
endmodule

`default_nettype wire
