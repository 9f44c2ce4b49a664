`timescale 1ps / 1ps
`default_nettype none

// A transparent latch made of flip-flops and a bypass, because FPGAs have no latch to infer.
module stpdp05_latch #(
    parameter WIDTH = 16
) (
    input  wire             le,
    input  wire [WIDTH-1:0] d,
    input  wire [WIDTH-1:0] enable,
    output wire [WIDTH-1:0] q,
    output reg  [WIDTH-1:0] on      // q & enable
);
  reg [WIDTH-1:0] held_q = {WIDTH{1'b0}};

  // These two differ until held_q has the new word. LE alone would show the old word for an instant.
  reg opened_q = 1'b0, closed_q = 1'b0;

  always @(posedge le) opened_q <= ~closed_q;

  // Always true in hardware. In a simulator LE "falls" from X at time zero, while d may still be X.
  always @(negedge le)
    if (opened_q != closed_q || d == d) begin
      held_q   <= d;
      closed_q <= opened_q;
    end

  wire transparent = le || opened_q != closed_q;
  assign q = transparent ? d : held_q;

  // In this form synthesis fits a channel in one LUT; as one statement it cannot glitch in simulation.
  always @* on = q & (enable & {WIDTH{transparent}}) | held_q & (enable & {WIDTH{~transparent}});
endmodule

`default_nettype wire
