`timescale 1ps / 1ps
`default_nettype none

// What the chip makes of X and Z on its pins. An unknown pin keeps its last level, and its first known level
// is no edge. Until the host's reset is over, an unknown level is no error.
module stpdp05_levels (
    output reg stuck = 1'b0  // a control pin has never had a level: an error, unless it still gets one
);
  localparam CLK = 0, SDI = 1, LE = 2;
  localparam [9:0] DATA = 10'd1 << SDI;
  localparam RESET_PS = 1_000_000;

  reg [9:0] ever_known = 0, unknown = ~10'd0;
  // The reset is taken to be over once every pin has a level at the same time, or LE rises.
  reg awake = 1'b0;
  // A bench that watches `errors` must not see one in a usual reset, while the pins are still and time is young.
  reg pins_have_moved = 1'b0, time_has_passed = 1'b0;
  reg has_warned = 1'b0;

  task judge_stuck;
    begin
      stuck = !awake && (unknown & ~DATA) != 0 && (pins_have_moved || time_has_passed);
      if (stuck && !has_warned)
        $display("WARNING %m at %0d ps: unknown_level: an input is still X; that is an error unless it gets a level",
                 $time);
      has_warned = has_warned || stuck;
    end
  endtask

  initial begin
    #RESET_PS time_has_passed = 1'b1;
    judge_stuck;
  end

  // `control_lost` and `data_lost` are the errors of this instant.
  task read(input [9:0] pins, input [9:0] earlier, output [9:0] level, output [9:0] edges,
            output control_lost, output data_lost);
    if (unknown == 0 && ^pins !== 1'bx) {level, edges, control_lost, data_lost} = {pins, pins ^ earlier, 2'b00};
    else read_with_unknowns(pins, earlier, level, edges, control_lost, data_lost);
  endtask

  task read_with_unknowns(input [9:0] pins, input [9:0] earlier, output [9:0] level, output [9:0] edges,
                          output control_lost, output data_lost);
    reg [9:0] was_unknown, reported_already;
    reg was_awake;
    integer pin;
    begin
      was_unknown = unknown;
      was_awake   = awake;
      for (pin = 0; pin < 10; pin = pin + 1) begin
        unknown[pin] = pins[pin] !== 1'b0 && pins[pin] !== 1'b1;
        if (!unknown[pin]) level[pin] = pins[pin];
        else level[pin] = pin == SDI ? 1'b0 : earlier[pin];
      end
      edges = (level ^ earlier) & ever_known;
      // X on SDI is a level of its own.
      if (ever_known != 0 && unknown[SDI] != was_unknown[SDI]) edges[SDI] = 1'b1;
      ever_known      = ever_known | ~unknown;
      pins_have_moved = pins_have_moved || (edges & ~was_unknown) != 0;
      awake           = awake || unknown == 0 || edges[LE] && level[LE];

      reported_already = was_awake ? was_unknown : 10'd0;
      control_lost     = awake && (unknown & ~DATA & ~reported_already) != 0;
      data_lost        = edges[CLK] && level[CLK] && was_unknown[SDI] && (was_awake || was_unknown == DATA);
      judge_stuck;
    end
  endtask
endmodule

`default_nettype wire
