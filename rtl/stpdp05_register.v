`timescale 1ps / 1ps
`default_nettype none

// The shift register, which also takes the status word.
module stpdp05_register #(
    parameter WIDTH = 16
) (
    input  wire             clk,
    input  wire             sdi,
    input  wire             load,
    input  wire             hold,
    input  wire [WIDTH-1:0] status,
    output wire [WIDTH-1:0] stages
);
  reg [WIDTH-1:0] stages_q = {WIDTH{1'b0}};

  always @(posedge clk) if (!hold) stages_q <= load ? status : {stages_q[WIDTH-2:0], sdi};

  assign stages = stages_q;
endmodule

`default_nettype wire
