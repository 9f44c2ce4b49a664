`timescale 1ps / 1ps

// Writes each change of `wires` to a pipe, and lets time pass only as far as another pipe orders it.
// A record is the time in 64 bits, and then for every 32 wires a word of levels and a word of X and Z.
module stpdp05_recorder #(
    parameter        WIRES   = 1,
    parameter [63:0] TICK_PS = 1_000_000  // There is a record at least this often.
) (
    input wire [WIRES-1:0] wires
);
  integer samples = 0, orders, number;
  reg [63:0] now_ps, until_ps;  // Icarus 11 cannot write $time itself in binary.

  always @(wires)
    if (samples != 0) begin
      now_ps = $time;
      $fwrite(samples, "%u%z", now_ps, wires);
    end

  initial begin
    if ($value$plusargs("stpdp05_samples=%d", number)) samples = $fopen($sformatf("/dev/fd/%0d", number), "wb");
    if ($value$plusargs("stpdp05_orders=%d", number)) orders = $fopen($sformatf("/dev/fd/%0d", number), "r");
    now_ps = $time;
    $fwrite(samples, "%u%z", now_ps, wires);
    while ($fscanf(orders, "%d", until_ps) == 1) begin
      while ($time < until_ps) begin
        // verilator lint_off ZERODLY
        #(until_ps - $time < TICK_PS ? until_ps - $time : TICK_PS);  // It is never 0.
        now_ps = $time;
        $fflush;  // What the design has printed goes first.
        $fwrite(samples, "%u%z", now_ps, wires);
        $fflush(samples);
      end
    end
    $finish(0);
  end

  // The design may end the run by itself.
  final begin
    now_ps = $time;
    $fwrite(samples, "%u%z", now_ps, wires);
  end
endmodule
