`timescale 1ps / 1ps
`default_nettype none

// What the chip makes of X and Z. An unknown pin keeps its last level, and its first known level is no edge.
// Until the host's reset is over (`awake`), an unknown level is no error.
module stpdp05_levels (
    output reg doubtful = 1'b1  // some pin was unknown at the last `read`
);
  localparam CLK = 0, SDI = 1, LE = 2;
  localparam [9:0] DATA = 10'd1 << SDI;

  reg [9:0] seen = 0, unknown = ~10'd0;
  reg awake = 1'b0;

  task read(input [9:0] pins, input [9:0] earlier, output [9:0] level, output [9:0] edges,
            output control_lost, output data_lost);
    reg [9:0] was_unknown;
    reg was_awake;
    integer i;
    begin
      {was_unknown, was_awake} = {unknown, awake};
      for (i = 0; i < 10; i = i + 1) begin
        unknown[i] = pins[i] !== 1'b0 && pins[i] !== 1'b1;
        level[i]   = unknown[i] ? earlier[i] && i != SDI : pins[i];
      end
      // Unknown SDI is a level of its own.
      edges        = (level ^ earlier) & seen | (seen != 0 ? (unknown ^ was_unknown) & DATA : 10'd0);
      seen         = seen | ~unknown;
      doubtful     = unknown != 0;
      awake        = awake || !doubtful || edges[LE] && level[LE];
      control_lost = awake && (unknown & ~DATA & ~(was_awake ? was_unknown : 10'd0)) != 0;
      data_lost    = edges[CLK] && level[CLK] && was_unknown[SDI] && (was_awake || was_unknown == DATA);
    end
  endtask
endmodule

`default_nettype wire
