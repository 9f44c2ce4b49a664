`timescale 1ps / 1ps
`default_nettype none

// A transport delay: `level` takes each scheduled value when it falls due.
// A queue, because overlapping `q <= #d x` updates are lost on Verilator.
module stpdp05_queue #(
    parameter WIDTH = 1,
    parameter [WIDTH-1:0] START = 0
) (
    input  wire [     63:0] shortest_ps,  // nothing is ever scheduled closer than this
    output reg  [WIDTH-1:0] level = START
);
  localparam DEPTH = 256;

  reg [63:0] due[0:DEPTH-1];
  reg [WIDTH-1:0] mask[0:DEPTH-1];
  reg [WIDTH-1:0] value[0:DEPTH-1];
  integer count = 0;

  // A later cause overtakes whatever would reach the same bits at the same time or after it.
  task schedule(input [63:0] at, input [WIDTH-1:0] bits, input [WIDTH-1:0] to);
    integer i;
    begin
      for (i = 0; i < count; i = i + 1) if (due[i] >= at) mask[i] = mask[i] & ~bits;
      if (count == DEPTH) $fatal(1, "%m: the pins change far faster than any chip could follow");
      due[count]   = at;
      mask[count]  = bits;
      value[count] = to;
      count        = count + 1;
    end
  endtask

  task clear_now(input [WIDTH-1:0] bits);
    integer i;
    begin
      for (i = 0; i < count; i = i + 1) mask[i] = mask[i] & ~bits;
      level = level & ~bits;
    end
  endtask

  reg [63:0] now, wake;
  reg [WIDTH-1:0] next_level;
  integer entry, kept;

  // A delay cannot be interrupted, so never sleep past the earliest time that a new entry could be due.
  initial
    forever begin
      wait (count != 0);
      now        = $time;
      wake       = now + shortest_ps;
      next_level = level;
      kept       = 0;
      for (entry = 0; entry < count; entry = entry + 1)
        if (due[entry] <= now) next_level = next_level & ~mask[entry] | value[entry] & mask[entry];
        else if (mask[entry] != 0) begin
          if (due[entry] < wake) wake = due[entry];
          if (kept != entry) begin
            due[kept]   = due[entry];
            mask[kept]  = mask[entry];
            value[kept] = value[entry];
          end
          kept = kept + 1;
        end
      count = kept;
      level = next_level;
      // verilator lint_off ZERODLY
      if (kept != 0) #(wake - now);  // never zero: what was due has just been applied
      // verilator lint_on ZERODLY
    end
endmodule

`default_nettype wire
