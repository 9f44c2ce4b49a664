`timescale 1ps / 1ps
`default_nettype none

// Gives its inputs as they were at the end of each instant in which any of them moved.
module stpdp05_sampler #(
    parameter WIDTH = 1
) (
    input wire [WIDTH-1:0] inputs
);
  // The inputs may get their first levels before any process waits for them.
  reg powered;
  // verilator lint_off INITIALDLY
  initial powered <= 1'b1;
  // verilator lint_on INITIALDLY

  // Non-blocking updates come after every delay has ended. So 1 ps on, this still has an instant's last value.
  reg [WIDTH-1:0] held, taken;
  always @(inputs or powered) held <= inputs;

  reg has_begun = 1'b0;

  // It returns 1 ps after that instant. The next one may have begun since the last call.
  task next_instant(output [63:0] at, output [WIDTH-1:0] values);
    begin
      if (has_begun && held === taken) @(held);
      has_begun = 1'b1;
      // In a finer simulation this rounds, where Verilator's $time would cut off.
      // verilator lint_off REALCVT
      at = $realtime;
      // verilator lint_on REALCVT
      #1 taken = held;
      values = taken;
    end
  endtask
endmodule

`default_nettype wire
