`timescale 1ps / 1ps
`default_nettype none

// A transport delay on one wire, set at run time. Of a pulse that the two delays would close, nothing comes out.
// A queue, because overlapping `q <= #d x` updates are lost on Verilator.
module stpdp05_delay (
    input  wire [63:0] rise_ps, fall_ps,
    input  wire        near,
    output reg         far = 1'b0
);
  // The queue is a ring from HEAD to TAIL. Times and places are words of arrays, which Icarus reaches faster.
  localparam NOW = 0, DUE = 1, LAST_DUE = 2, HEAD = 0, TAIL = 1;

  reg [63:0] at[NOW:LAST_DUE];
  reg [ 7:0] place[HEAD:TAIL];
  reg [63:0] due[0:255];
  reg        value[0:255];
  event      added;

  // One process queues each change with the time at which it is due, and the other lets them out in turn.
  // verilator lint_off REALCVT
  // verilator lint_off ZERODLY
  initial begin
    {at[LAST_DUE], place[HEAD], place[TAIL]} = 0;
    forever begin
      @(near);
      at[NOW] = $realtime;
      at[DUE] = at[NOW] + (near === 1'b1 ? rise_ps : fall_ps);
      // This change overtakes the last one, and so undoes it: that entry gets this value.
      if (at[DUE] <= at[LAST_DUE]) value[{place[TAIL]-8'd1}] = near;
      else begin
        at[LAST_DUE]       = at[DUE];
        due[place[TAIL]]   = at[DUE];
        value[place[TAIL]] = near;
        place[TAIL]        = place[TAIL] + 8'd1;
        if (place[TAIL] == place[HEAD]) $fatal(1, "%m: the pins change far faster than any chip could follow");
        ->added;
      end
    end
  end

  initial
    forever begin
      @(added);
      while (place[HEAD] != place[TAIL]) begin
        #(due[place[HEAD]] - at[NOW]);
        at[NOW]     = due[place[HEAD]];
        far         = value[place[HEAD]];
        place[HEAD] = place[HEAD] + 8'd1;
      end
    end
  // verilator lint_on ZERODLY
  // verilator lint_on REALCVT
endmodule

`default_nettype wire
