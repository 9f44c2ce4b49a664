`timescale 1ps / 1ps
`default_nettype none

// What the chip makes of X and Z. An unknown pin keeps its last level, and its first known level is no edge.
// SDI is the exception: its X is shifted in. Until the host's reset is over, an unknown level is no error.
module stpdp05_levels #(
    parameter CASCADED = 0
) (
    input  wire [63:0] now,
    input  wire [ 9:0] pins,
    output wire        all_known,  // now and at the last instant, so that the pins can be taken as they are
    output wire [31:0] errors,
    output wire [31:0] count       // the same, without `stuck`
);
  localparam CLK = 0, SDI = 1, LE = 2;
  localparam [9:0] DATA = 10'd1 << SDI;
  localparam UNKNOWN_LEVEL = 0;
  localparam RESET_PS = 1_000_000;

  wire [31:0] counted;
  stpdp05_tally tally (.errors(counted), .counts(count));

  reg [9:0] ever_known = 0, unknown = ~10'd0;
  assign all_known = unknown == 0 && ^pins !== 1'bx;

  // The reset is taken to be over once every pin has a level at the same time, or LE rises.
  reg awake = 1'b0;
  // A control pin has never had a level. That is an error, unless it still gets one.
  reg stuck = 1'b0, has_warned = 1'b0;
  assign errors = counted + {31'd0, stuck};
  // A bench that watches `errors` must not see one in a usual reset, while the pins are still and time is young.
  reg pins_have_moved = 1'b0, time_has_passed = 1'b0;

  function [8*4-1:0] name_of_first(input [9:0] which);
    casez (which)
      10'b?????????1: name_of_first = "CLK";
      10'b???????1?0: name_of_first = "LE";
      10'b??????10?0: name_of_first = "OE";
      10'b?????100?0: name_of_first = "OE-G";
      10'b????1000?0: name_of_first = "OE-B";
      10'b???10000?0: name_of_first = "DM";
      10'b??100000?0: name_of_first = "DG";
      default:        name_of_first = "DF";
    endcase
  endfunction

  task judge_stuck;
    begin
      stuck = !awake && (unknown & ~DATA) != 0 && (pins_have_moved || time_has_passed);
      if (stuck && !has_warned)
        $display("WARNING %m at %0d ps: unknown_level: %0s is still X; that is an error unless it gets a level",
                 $time, name_of_first(unknown));
      has_warned = has_warned || stuck;
    end
  endtask

  initial begin
    #RESET_PS time_has_passed = 1'b1;
    judge_stuck;
  end

  reg [9:0] was_unknown;
  reg was_awake;
  // An X from another chip's SDO has been judged at that chip's SDI.
  reg data_came_unknown = 1'b0;

  task read_with_unknowns(inout [9:0] level, output [9:0] edges);
    reg [9:0] earlier;
    integer pin;
    begin
      {earlier, was_unknown, was_awake} = {level, unknown, awake};
      for (pin = 0; pin < 10; pin = pin + 1) begin
        unknown[pin] = pins[pin] !== 1'b0 && pins[pin] !== 1'b1;
        if (!unknown[pin]) level[pin] = pins[pin];
        else level[pin] = pin == SDI ? 1'bx : earlier[pin];
        edges[pin] = ever_known[pin] && level[pin] !== earlier[pin];
      end
      // X on SDI is a level of its own, once any pin has had one.
      if (ever_known != 0 && unknown[SDI] != was_unknown[SDI]) edges[SDI] = 1'b1;
      ever_known      = ever_known | ~unknown;
      pins_have_moved = pins_have_moved || (edges & ~was_unknown) != 0;
      awake           = awake || unknown == 0 || edges[LE] && level[LE];
      judge(edges[CLK] && level[CLK]);
      data_came_unknown = CASCADED != 0 && pins[SDI] === 1'bx;
    end
  endtask

  task judge(input clock_rose);
    reg [9:0] reported_already, lost;
    reg [8*80-1:0] text;
    begin
      judge_stuck;
      reported_already = was_awake ? was_unknown : 10'd0;
      lost             = unknown & ~DATA & ~reported_already;
      if (awake && lost != 0) begin
        $sformat(text, "unknown_level: %0s is X or floating", name_of_first(lost));
        tally.error(UNKNOWN_LEVEL, now, text);
      end
      if (clock_rose && was_unknown[SDI] && (was_awake || was_unknown == DATA) && !data_came_unknown)
        tally.error(UNKNOWN_LEVEL, now, "unknown_level: SDI is X or floating at a rising CLK edge");
    end
  endtask

  task unknown_bit_was_lit(input [63:0] at);
    tally.error(UNKNOWN_LEVEL, at, "unknown_level: an output is enabled whose bit was X on SDI");
  endtask
endmodule

`default_nettype wire
