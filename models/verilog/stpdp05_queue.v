`timescale 1ps / 1ps
`default_nettype none

// A transport delay on a group of wires: `level` takes each scheduled value when it falls due.
// A queue, because overlapping `q <= #d x` updates are lost on Verilator.
module stpdp05_queue #(
    parameter WIDTH = 1,
    parameter [WIDTH-1:0] START = 0
) (
    input  wire [     63:0] shortest_ps,  // nothing is ever scheduled closer than this
    output reg  [WIDTH-1:0] level = START
);
  localparam NOW = 0, NAP = 1, SHORTEST = 2, HEAD = 0, TAIL = 1, ENTRY = 2;

  // A ring from HEAD to TAIL, sorted by `due`. Each entry gives the wires in its `mask` their `value`.
  reg [     63:0] due  [0:255];
  reg [WIDTH-1:0] mask [0:255];
  reg [WIDTH-1:0] value[0:255];
  reg [      7:0] place[HEAD:ENTRY];
  reg [     63:0] ps   [NOW:SHORTEST];
  event           added;

  task move(input [7:0] from, input [7:0] to);
    {due[to], mask[to], value[to]} = {due[from], mask[from], value[from]};
  endtask

  // A later cause overtakes whatever would reach the same bits at the same time or after it.
  // Leaves a free place for that cause at ENTRY.
  task overtake(input [63:0] at, input [WIDTH-1:0] bits);
    reg [7:0] i, kept;
    begin
      kept = place[HEAD];
      for (i = place[HEAD]; i != place[TAIL]; i = i + 8'd1) begin
        if (due[i] >= at) mask[i] = mask[i] & ~bits;
        if (mask[i] != 0) begin
          move(i, kept);
          kept = kept + 8'd1;
        end
      end
      place[TAIL] = kept;
      for (i = kept; i != place[HEAD] && due[{i-8'd1}] > at; i = i - 8'd1) move(i - 8'd1, i);
      place[ENTRY] = i;
    end
  endtask

  task schedule(input [63:0] at, input [WIDTH-1:0] bits, input [WIDTH-1:0] to);
    begin
      place[ENTRY] = place[TAIL];
      if (place[HEAD] != place[TAIL]) if (due[{place[TAIL]-8'd1}] >= at) overtake(at, bits);
      due[place[ENTRY]]   = at;
      mask[place[ENTRY]]  = bits;
      value[place[ENTRY]] = to;
      place[TAIL]         = place[TAIL] + 8'd1;
      if (place[TAIL] == place[HEAD]) $fatal(1, "%m: the pins change far faster than any chip could follow");
      ->added;
    end
  endtask

  // These wires go low at once, and nothing that is queued moves them.
  task clear_now(input [WIDTH-1:0] bits);
    begin
      place[ENTRY] = place[HEAD];
      while (place[ENTRY] != place[TAIL]) begin
        mask[place[ENTRY]] = mask[place[ENTRY]] & ~bits;
        place[ENTRY]       = place[ENTRY] + 8'd1;
      end
      level = level & ~bits;
    end
  endtask

  // A delay cannot be interrupted, so never sleep past the earliest time that a new entry could be due.
  // verilator lint_off REALCVT
  // verilator lint_off ZERODLY
  initial begin
    {place[HEAD], place[TAIL]} = 0;
    forever begin
      @(added);
      ps[NOW]      = $realtime;
      ps[SHORTEST] = shortest_ps;
      while (place[HEAD] != place[TAIL])
        if (due[place[HEAD]] > ps[NOW]) begin
          ps[NAP] = due[place[HEAD]] - ps[NOW];
          if (ps[NAP] > ps[SHORTEST]) ps[NAP] = ps[SHORTEST];
          #(ps[NAP]) ps[NOW] = ps[NOW] + ps[NAP];
        end else begin
          level       = level & ~mask[place[HEAD]] | value[place[HEAD]] & mask[place[HEAD]];
          place[HEAD] = place[HEAD] + 8'd1;
        end
    end
  end
  // verilator lint_on ZERODLY
  // verilator lint_on REALCVT
endmodule

`default_nettype wire
