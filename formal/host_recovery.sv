// From any state at all, two cycles of reset bring the controller to the state that it has after
// configuration. The flow removes the design's initial values, so each of its registers begins free.
// The wires named `seen_` are connected to its state after flattening.
module host_recovery #(
    parameter [127:0] PART = "stp16dp05",
    parameter CHIPS = 1, CLK_HZ = 1, W = 16, WITHIN = 1, PERIOD = 2, HALF = 1
) (
    input clk, word_valid, detect, led_sdo,
    input [W-1:0] word,
    input [7:0] brightness
);
  localparam RESET_CYCLES = 2;
  reg [15:0] cycle = 0;
  always @(posedge clk) cycle <= cycle + 1;
  wire rst = cycle < RESET_CYCLES;

  wire led_clk, led_le, led_oe_n;
  stpdp05_host #(.PART(PART), .CHIPS(CHIPS), .CLK_HZ(CLK_HZ)) dut (
      .clk, .rst, .word_valid, .word, .brightness, .detect, .led_clk, .led_le, .led_oe_n, .led_sdo
  );

  (* keep *) wire [8:0] seen_state;
  (* keep *) wire [4:0] seen_step;
  (* keep *) wire seen_start_shift, seen_restarting, seen_lost, seen_passing, seen_lit, seen_picture, seen_ones;
  (* keep *) wire seen_has_picture, seen_busy, seen_half;
  (* keep *) wire [$clog2(PERIOD)-1:0] seen_cycle;
  (* keep *) wire [$clog2(HALF+1)-1:0] seen_slot;

  // After configuration, the first tick ends by starting the frame of zeros. This is the cycle after that.
  localparam IDLE = 0, SHIFT = 2;
  reg began = 0, recovered = 0;
  always @(posedge clk) began <= seen_state == 1 << IDLE && seen_start_shift && !rst;
  wire as_after_configuration =
      began && seen_state == 1 << SHIFT && seen_step == 1 && seen_passing && seen_busy &&
      !(seen_restarting || seen_lost || seen_lit || seen_picture || seen_ones || seen_has_picture) &&
      seen_cycle == 1 && seen_slot == 0 && !seen_half && !led_clk && !led_le;
  reg was_passing = 1;
  always @(posedge clk) was_passing <= seen_passing;
  always @(posedge clk) if (as_after_configuration && !was_passing) recovered <= 1;

  always @* begin
    if (cycle == WITHIN) recovery : assert (recovered);
    cover_from_all_zeros : cover (cycle == 1 && seen_state == 0 && seen_step == 0);
    cover_from_all_ones : cover (cycle == 0 && &seen_state && &seen_step);
    cover_recovered : cover (recovered);
  end
endmodule
