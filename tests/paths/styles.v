`timescale 1ns / 1ps
`default_nettype none

// One controller in the styles that people write. It sends a word, latches it and lights it, every 48 cycles.
// The inputs `clk`, `data` and `load` have pins' usual names, and the outputs have rarer ones.
module styles #(
    parameter STYLE = 0,
    parameter BUG   = 0  // 1: SDI moves with rising CLK. 2: OE is low for one cycle only. 3: CLK is badly gated.
) (
    input  wire        clk,
    input  wire [15:0] data,
    input  wire        load,
    output wire        sh_cp, ds, st_cp, blnk
);
  reg  [5:0] step = 6'd40;
  wire       sending = step < 32;
  wire       next_clk = sending && step[0];
  wire       moves_data = sending && step[0] == (BUG == 1);
  wire       next_le = step == 33 && load;
  wire       lights = step >= 35 && step < (BUG == 2 ? 36 : 39);
  always @(posedge clk) step <= step == 47 ? 6'd0 : step + 6'd1;

  reg serial_clk = 1'b0, serial_data = 1'b0, latch_q = 1'b0, blank_q = 1'b1;
  generate
    if (STYLE == 0) begin : g_defaults_first
      always @(posedge clk) begin
        serial_clk <= 1'b0;
        latch_q    <= 1'b0;
        blank_q    <= 1'b1;
        if (next_clk) serial_clk <= 1'b1;
        if (moves_data) serial_data <= data[15-step[4:1]];
        if (next_le) latch_q <= 1'b1;
        if (lights) blank_q <= 1'b0;
      end
    end else if (STYLE == 1) begin : g_two_processes
      reg [5:0] state = 6'd39;
      always @(posedge clk) state <= step;
      always @(posedge clk) if (moves_data) serial_data <= data[15-step[4:1]];
      always @* begin
        serial_clk = 1'b0;
        latch_q    = 1'b0;
        blank_q    = 1'b1;
        if (state < 32 && state[0]) serial_clk = 1'b1;
        if (state == 33) latch_q = 1'b1;
        if (state >= 35 && state < (BUG == 2 ? 36 : 39)) blank_q = 1'b0;
      end
    end else if (STYLE == 2) begin : g_blocking
      always @(posedge clk) begin
        {serial_clk, latch_q, blank_q} = 3'b001;
        if (moves_data) serial_data = data[15-step[4:1]];
        serial_clk = next_clk;
        latch_q    = next_le;
        blank_q    = !lights;
      end
    end else begin : g_vector
      reg [3:0] gpio = 4'b1000;
      always @(posedge clk) begin
        gpio <= {2'b10, gpio[1], 1'b0};
        if (next_clk) gpio[0] <= 1'b1;
        if (moves_data) gpio[1] <= data[15-step[4:1]];
        if (next_le) gpio[2] <= 1'b1;
        if (lights) gpio[3] <= 1'b0;
      end
      always @* {blank_q, latch_q, serial_data, serial_clk} = gpio;
    end
  endgenerate

  // The gate shuts just after `clk` has risen, which leaves a pulse of no width.
  reg gate_was_open = 1'b0;
  always @(negedge clk) gate_was_open <= step == 42;
  assign sh_cp = BUG == 3 ? serial_clk || clk && step == 42 && gate_was_open : serial_clk;
  assign {ds, st_cp, blnk} = {serial_data, latch_q, blank_q};

  wire [15:0] out_n;
  wire [31:0] errors;
  stp16dp05_timed chip (
      .clk(sh_cp), .sdi(ds), .le(st_cp), .oe_n(blnk), .sdo(), .out_n(out_n), .vdd_mv(16'd3300), .corner(2'd0),
      .pin_mv({16{16'd1000}}), .pin_ua({16{20'd20000}}), .set_ua(20'd20000), .junction_c(16'd25), .errors(errors)
  );
endmodule

`default_nettype wire
