`timescale 1ps / 1ps
`default_nettype none

// The controller's two rhythms. A slot is one period of the fast LED clock: LOW cycles, then HIGH cycles.
// A tick is 2 * HALF slots, and paces everything else. Neither is ever reset, so no pulse is ever cut short.
// A counter that powers up out of its range wraps around into it.
module stpdp05_host_timebase #(
    parameter LOW = 1,
    parameter HIGH = 1,
    parameter HALF = 2
) (
    input  wire clk,
    output reg  slot_high = 1'b0,    // in the second part of a slot
    output reg  second_half = 1'b0,  // in the second half of a tick
    output reg  slot_end = 1'b0,     // these three mark a last cycle
    output reg  half_end = 1'b0,     // of the first half
    output reg  tick_end = 1'b0
);
  localparam CYCLE_BITS = $clog2(LOW + HIGH), SLOT_BITS = $clog2(HALF + 1);
  localparam [31:0] FIRST_HIGH = LOW, LAST_CYCLE = LOW + HIGH - 1, LAST_SLOT = HALF - 1;

  // One cycle ahead of the outputs, so that those come straight from flip-flops.
  reg [CYCLE_BITS-1:0] cycle_q = {CYCLE_BITS{1'b0}};
  reg [SLOT_BITS-1:0] slot_q = {SLOT_BITS{1'b0}};
  reg half_q = 1'b0;

  wire last_cycle = cycle_q == LAST_CYCLE[CYCLE_BITS-1:0];
  wire last_slot = last_cycle && slot_q == LAST_SLOT[SLOT_BITS-1:0];

  always @(posedge clk) begin
    cycle_q <= last_cycle ? {CYCLE_BITS{1'b0}} : cycle_q + 1'b1;
    if (last_cycle) slot_q <= last_slot ? {SLOT_BITS{1'b0}} : slot_q + 1'b1;
    if (last_slot) half_q <= ~half_q;

    slot_high   <= cycle_q >= FIRST_HIGH[CYCLE_BITS-1:0];
    second_half <= half_q;
    slot_end    <= last_cycle;
    half_end    <= last_slot && !half_q;
    tick_end    <= last_slot && half_q;
  end
endmodule

`default_nettype wire
