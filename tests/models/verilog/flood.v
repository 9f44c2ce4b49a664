`timescale 1ps / 1ps
`default_nettype none

// Puts COUNT changes in flight at once, in the delay of one wire or, with GROUP, in that of a group.
module flood;
  parameter GROUP = 0, COUNT = 1;
  reg near = 1'b0;
  wire far, level;
  integer arrived = 0;

  stpdp05_delay single (.rise_ps(64'd1000), .fall_ps(64'd1000), .near(GROUP ? 1'b0 : near), .far(far));
  stpdp05_queue group (.shortest_ps(64'd1000), .level(level));

  always @(far or level) if ($time > 0) arrived = arrived + 1;

  initial begin
    #2000;
    repeat (COUNT) begin
      #1 near = ~near;
      if (GROUP) group.schedule($time + 1000, 1'b1, near);
    end
    #2000 $display("%0d arrived", arrived);
  end
endmodule

`default_nettype wire
