`timescale 1ps / 1ps
`default_nettype none

// Counts what a group of checks finds, and prints the first five of each rule.
module stpdp05_tally #(
    parameter RULES = 1,
    parameter WARNINGS = 1  // rules that only warn; they have numbers of their own
) (
    output reg [        31:0] errors = 0,
    output reg [32*RULES-1:0] counts = 0   // by rule, with rule 0 in the low bits
);
  localparam PRINTED = 5;

  reg [32*WARNINGS-1:0] warnings = 0;

  task error(input integer rule, input [63:0] at, input [8*80-1:0] text);
    begin
      errors              = errors + 1;
      counts[32*rule+:32] = counts[32*rule+:32] + 1;
      if (counts[32*rule+:32] <= PRINTED) $display("ERROR %m at %0d ps: %0s", at, text);
    end
  endtask

  task too_short(input integer rule, input [8*32-1:0] name, input [63:0] from, input [63:0] to,
                 input [63:0] limit);
    reg [8*80-1:0] text;
    begin
      $sformat(text, "%0s is %0d ps, below %0d ps", name, to - from, limit);
      error(rule, to, text);
    end
  endtask

  task take_back(input integer rule, input [31:0] count);
    begin
      errors              = errors - count;
      counts[32*rule+:32] = counts[32*rule+:32] - count;
    end
  endtask

  task warning(input integer rule, input [63:0] at, input [8*80-1:0] text);
    begin
      warnings[32*rule+:32] = warnings[32*rule+:32] + 1;
      if (warnings[32*rule+:32] <= PRINTED) $display("WARNING %m at %0d ps: %0s", at, text);
    end
  endtask
endmodule

`default_nettype wire
