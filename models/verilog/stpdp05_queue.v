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
  // A ring from `head` to `tail`, sorted by `due`. Each entry gives the wires in its `mask` their `value`.
  reg [     63:0] due  [0:255];
  reg [WIDTH-1:0] mask [0:255];
  reg [WIDTH-1:0] value[0:255];
  reg [      7:0] head = 0, tail = 0;
  reg [     63:0] now, nap;
  event           added;

  task move(input [7:0] from, input [7:0] to);
    {due[to], mask[to], value[to]} = {due[from], mask[from], value[from]};
  endtask

  // A later cause overtakes whatever would reach the same bits at the same time or after it.
  task drop_overtaken(input [63:0] at, input [WIDTH-1:0] bits);
    reg [7:0] entry, kept;
    begin
      kept = head;
      for (entry = head; entry != tail; entry = entry + 8'd1) begin
        if (due[entry] >= at) mask[entry] = mask[entry] & ~bits;
        if (mask[entry] != 0) begin
          move(entry, kept);
          kept = kept + 8'd1;
        end
      end
      tail = kept;
    end
  endtask

  task schedule(input [63:0] at, input [WIDTH-1:0] bits, input [WIDTH-1:0] to);
    reg [7:0] entry;
    begin
      if (head != tail && due[{tail-8'd1}] >= at) drop_overtaken(at, bits);
      for (entry = tail; entry != head && due[{entry-8'd1}] > at; entry = entry - 8'd1) move(entry - 8'd1, entry);
      {due[entry], mask[entry], value[entry]} = {at, bits, to};
      tail = tail + 8'd1;
      if (tail == head) $fatal(1, "%m: the pins change far faster than any chip could follow");
      ->added;
    end
  endtask

  // These wires go low at once, and nothing that is queued moves them.
  task clear_now(input [WIDTH-1:0] bits);
    reg [7:0] entry;
    begin
      for (entry = head; entry != tail; entry = entry + 8'd1) mask[entry] = mask[entry] & ~bits;
      level = level & ~bits;
    end
  endtask

  // A delay cannot be interrupted, so never sleep past the earliest time that a new entry could be due.
  // verilator lint_off REALCVT
  // verilator lint_off ZERODLY
  initial
    forever begin
      @(added);
      now = $realtime;
      while (head != tail)
        if (due[head] > now) begin
          nap = due[head] - now < shortest_ps ? due[head] - now : shortest_ps;
          #(nap) now = now + nap;
        end else begin
          level = level & ~mask[head] | value[head] & mask[head];
          head  = head + 8'd1;
        end
    end
  // verilator lint_on ZERODLY
  // verilator lint_on REALCVT
endmodule

`default_nettype wire
