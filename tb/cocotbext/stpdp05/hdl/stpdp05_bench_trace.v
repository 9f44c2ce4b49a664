`timescale 1ps / 1ps
`default_nettype none

// A wire with a delay that is set at run time.
module stpdp05_bench_trace (
    input  wire [31:0] delay_ps,
    input  wire        near,
    output wire        far
);
  stpdp05_queue line (.shortest_ps({32'd0, delay_ps}), .level(far));

  initial
    forever begin
      @(near);
      if (delay_ps != 0) line.schedule($time + {32'd0, delay_ps}, 1'b1, near);
    end
endmodule

`default_nettype wire
