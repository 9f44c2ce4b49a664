`timescale 1ps / 1ps
`default_nettype none

// Counts one pass over the chain's bits. It shifts words out of one register and status bits into it.
module stpdp05_host_shifter #(
    parameter WIDTH = 16,
    parameter CHIPS = 1
) (
    input  wire             clk,
    input  wire             start,
    input  wire             stop,        // there should be no pass now; only a wrong power-up has one
    input  wire             advance,     // one bit is done; never in two cycles running
    input  wire             reading,     // a read-out: keep what comes in, and load nothing
    input  wire [WIDTH-1:0] word,
    input  wire             serial_in,
    output reg              active = 1'b0,
    output reg              word_done = 1'b0,  // `bits` holds a whole word, of chip `done_chip`
    output reg  [      8:0] done_chip,
    output reg  [WIDTH-1:0] bits
);
  localparam CHIP_BITS = $clog2(CHIPS + 1);
  localparam [31:0] TOP_BIT = WIDTH - 1, FARTHEST = CHIPS, NEAREST = 1;

  reg [4:0] bit_q;
  reg [CHIP_BITS-1:0] chip_q;
  // A cycle behind their counters, which is soon enough and keeps the comparisons off the critical path.
  reg last_bit_q, last_chip_q;

  wire step = active && advance;
  wire word_end = step && last_bit_q;

  always @(posedge clk) begin
    last_bit_q  <= bit_q == 5'd0 && active;
    last_chip_q <= chip_q == NEAREST[CHIP_BITS-1:0];
    word_done   <= word_end;
    done_chip   <= 9'd0;
    done_chip[CHIP_BITS-1:0] <= chip_q;

    if (!active || word_end) bit_q <= TOP_BIT[4:0];
    else if (step) bit_q <= bit_q - 1'b1;
    if (!active) chip_q <= FARTHEST[CHIP_BITS-1:0];
    else if (word_end) chip_q <= chip_q - 1'b1;
    active <= start || active && !stop && !(word_end && last_chip_q);

    if (!active || advance)
      bits <= !reading && (!active || last_bit_q) ? word : {bits[WIDTH-2:0], serial_in};
  end
endmodule

`default_nettype wire
