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
  // The two keys as the datasheet prints them: OE and LE at five rising clock edges, with the oldest on the left.
  localparam [4:0] KEY_OE = 5'b10111;
  localparam [4:0] ENTER_KEY_LE = 5'b00010;
  localparam [4:0] RESUME_KEY_LE = 5'b00000;

  // The last four samples. They are kept inverted, so that all zeros is no part of a key.
  reg [3:0] oe_low_q = 4'd0, le_low_q = 4'd0;
  reg entered_q = 1'b0, loaded_q = 1'b0;

  wire [4:0] oe_samples = {~oe_low_q, oe_n}, le_samples = {~le_low_q, le};
  wire enter_key = oe_samples == KEY_OE && le_samples == ENTER_KEY_LE;
  wire resume_key = oe_samples == KEY_OE && le_samples == RESUME_KEY_LE;

  // The status is loaded from the second clock with OE low. The first clock after that moves no bit.
  assign detecting = entered_q | ~dm_n;
  assign load      = detecting & oe_samples[1:0] == 2'b00;
  assign hold      = loaded_q & oe_n;

  always @(posedge clk) begin
    oe_low_q <= ~oe_samples[3:0];
    le_low_q <= ~le_samples[3:0];
    loaded_q <= load;
    if (enter_key || resume_key) entered_q <= enter_key;
  end
endmodule

`default_nettype wire
