`timescale 1ps / 1ps
`default_nettype none

// A transport delay on one wire, set at run time. Of a pulse that the two delays would close, nothing comes out.
// A queue, because overlapping `q <= #d x` updates are lost on Verilator.
module stpdp05_delay (
    input  wire [63:0] rise_ps, fall_ps,
    input  wire        near,
    output reg         far = 1'b0
);
  // The changes on their way are a ring, from `head` to `tail`.
  reg [63:0] due[0:255];
  reg value[0:255];
  reg [7:0] head = 0, tail = 0;
  reg [63:0] now, new_due, last_due = 0;
  event added;

  // One process queues each change with the time at which it is due, and the other lets them out in turn.
  // verilator lint_off REALCVT
  // verilator lint_off ZERODLY
  initial
    forever begin
      @(near);
      now     = $realtime;
      new_due = now + (near === 1'b1 ? rise_ps : fall_ps);
      // This change overtakes the last one, and so undoes it: that entry gets this value.
      if (new_due <= last_due) value[{tail-8'd1}] = near;
      else begin
        last_due    = new_due;
        due[tail]   = new_due;
        value[tail] = near;
        tail        = tail + 8'd1;
        if (tail == head) $fatal(1, "%m: the pins change far faster than any chip could follow");
        ->added;
      end
    end

  initial
    forever begin
      @(added);
      while (head != tail) begin
        #(due[head] - now);
        now  = due[head];
        far  = value[head];
        head = head + 8'd1;
      end
    end
  // verilator lint_on ZERODLY
  // verilator lint_on REALCVT
endmodule

`default_nettype wire
