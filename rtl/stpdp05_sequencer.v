`timescale 1ps / 1ps
`default_nettype none

// Follows the mode keys, and decides what the shift register does at the coming clock edge.
module stpdp05_sequencer (
    input  wire clk,
    input  wire le,
    input  wire oe_n,
    input  wire dm_n,       // low forces detection mode; tie high on a part without the pin
    output wire detecting,
    output wire load,
    output wire hold
);
  // The last four samples, newest in bit 0. Inverted, so that all zeros is no part of a key.
  reg [3:0] oe_low_q = 4'd0, le_low_q = 4'd0;
  reg entered_q = 1'b0, loaded_q = 1'b0;

  // The two keys differ only in LE at the fourth clock.
  wire key_done = {oe_low_q, ~oe_n} == 5'b01000 && {le_low_q[3:1], ~le} == 4'b1111;

  assign detecting = entered_q | ~dm_n;
  assign load      = detecting & ~oe_n & oe_low_q[0];
  assign hold      = loaded_q & oe_n;

  wire [9:0] next = {oe_low_q[2:0], ~oe_n, le_low_q[2:0], ~le, key_done ? ~le_low_q[0] : entered_q, load};
  always @(posedge clk) {oe_low_q, le_low_q, entered_q, loaded_q} <= next;
endmodule

`default_nettype wire
