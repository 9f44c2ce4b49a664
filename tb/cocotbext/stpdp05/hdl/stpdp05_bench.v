`timescale 1ps / 1ps
`default_nettype none

// A chain of timed chips for cocotb. Python, or the player below, drives the `host_` registers.
module stpdp05_bench #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHIPS = 1
);
  reg host_clk = 1'b0, host_sdi = 1'b0, host_le = 1'b0;
  reg host_oe_n = 1'b1, host_oe_g_n = 1'b1, host_oe_b_n = 1'b1;
  reg host_dm_n = 1'b1, host_dg_n = 1'b1, host_df0 = 1'b1, host_df1 = 1'b1;
  wire host_sdo = stage[CHIPS-1].sdo;

  reg [15:0] vdd_mv = 16'd3300;
  reg [1:0] corner = 2'd0;
  reg [31:0] skew_ps = 0, wake_ps = 0;
  reg [59:0] set_ua = 0;

  // Frame-level mode: Python hands over whole programs, and reads the pins' history, through two files.
  reg play = 1'b0, played = 1'b0, tapping = 1'b0;
  reg [24*CHIPS-1:0] samples = 0;
  integer tap = 0;

  always @(posedge tapping or negedge tapping) begin
    if (tap != 0) $fclose(tap);
    if (tapping) tap <= $fopen("tap.hex", "w");
    else tap <= 0;
  end

  genvar k;
  generate
    for (k = 0; k < CHIPS; k = k + 1) begin : stage
      reg [383:0] pin_mv = 0;
      reg [479:0] pin_ua = 0;
      reg [15:0] junction_c = 16'd25;
      wire clk, sdi, sdo;
      wire [39:0] pins;
      wire [319:0] counts;

      if (k == 0) begin : g_first
        assign clk = host_clk;
        assign sdi = host_sdi;
      end else begin : g_later
        wire early = stage[k-1].clk;
        wire late;
        stpdp05_bench_trace trace (.delay_ps(skew_ps), .near(early), .far(late));
        assign clk = skew_ps == 0 ? early : late;
        assign sdi = stage[k-1].sdo;
      end

      stpdp05_bench_socket #(.PART(PART), .INDEX(k)) socket (
          .clk(clk), .sdi(sdi), .sdo(sdo),
          .controls({host_df1, host_df0, host_dg_n, host_dm_n, host_oe_b_n, host_oe_g_n, host_oe_n, host_le}),
          .vdd_mv(vdd_mv), .corner(corner), .wake_ps(wake_ps), .set_ua(set_ua),
          .pin_mv(pin_mv), .pin_ua(pin_ua), .junction_c(junction_c), .tap(tap), .pins(pins), .counts(counts)
      );
    end
  endgenerate

  // A line of the program is a step or a burst: see stimulus.py.
  reg [63:0] kind, bits, count, high, hold, period;
  integer script;

  // Python never writes a burst with a zero delay.
  // verilator lint_off ZERODLY
  initial
    forever begin
      wait (play != played);
      script = $fopen("program.hex", "r");
      while ($fscanf(script, "%h %h %h %h %h %h\n", kind, bits, count, high, hold, period) == 6)
        if (kind == 0) begin
          if (count[0]) samples = {samples[24*CHIPS-2:0], host_sdo};
          {host_df1, host_df0, host_dg_n, host_dm_n, host_oe_b_n, host_oe_g_n, host_oe_n, host_le, host_sdi,
           host_clk} = bits[9:0];
          if (period != 0) #(period);
        end else
          while (count != 0) begin
            count    = count - 1;
            host_clk = 1'b1;
            if (hold == high) begin
              #(high) {host_clk, host_sdi} = {1'b0, bits[count[5:0]]};
              #(period - high);
            end else if (hold > high) begin
              #(high) host_clk = 1'b0;
              #(hold - high) host_sdi = bits[count[5:0]];
              #(period - hold);
            end else begin
              #(hold) host_sdi = bits[count[5:0]];
              #(high - hold) host_clk = 1'b0;
              #(period - high);
            end
          end
      $fclose(script);
      if (tap != 0) $fflush(tap);
      played = play;
    end
  // verilator lint_on ZERODLY
endmodule

`default_nettype wire
