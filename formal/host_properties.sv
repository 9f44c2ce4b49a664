// Whatever its inputs do, resets included, the controller keeps the datasheet's intervals and spells a key
// only on purpose. Limits are in ps. The wires named `seen_` are connected to its state after flattening.
module host_properties #(
    parameter [127:0] PART = "stp16dp05",
    parameter CHIPS = 1, CLK_HZ = 60_000_000, MAX_HZ = 1, HANDOVER = 0,
    parameter T_WCLK = 1, T_WLAT = 1, T_WEN = 1, T_SETUP_D = 1, T_HOLD_D = 1, T_SETUP_L = 1, T_TURN_OFF = 1,
    parameter T_SETTLE = 1, W = 16, WINDOW_TICKS = 9, WAIT_BITS = $clog2(WINDOW_TICKS)
) (
    input clk, rst, word_valid, detect, led_sdo,
    input [W-1:0] word,
    input [7:0] brightness
);
  wire led_clk, led_sdi, led_le, led_oe_n, busy;
  stpdp05_host #(.PART(PART), .CHIPS(CHIPS), .CLK_HZ(CLK_HZ)) dut (
      .clk, .rst, .word_valid, .word, .brightness, .detect, .busy, .led_clk, .led_sdi, .led_le, .led_oe_n, .led_sdo
  );

  localparam IDLE = 0, FETCH = 1, SHIFT = 2, LATCH = 3, ENTER = 4, SETTLE = 5, WINDOW = 6, READ = 7, RESUME = 8;
  (* keep *) wire [8:0] seen_state;
  (* keep *) wire [4:0] seen_step;
  (* keep *) wire seen_passing, seen_lit, seen_picture, seen_ones;
  (* keep *) wire [4:0] seen_bit;
  (* keep *) wire [$clog2(CHIPS+1)-1:0] seen_chip;
  (* keep *) wire [WAIT_BITS-1:0] seen_wait;

  function automatic [7:0] cycles(input [63:0] ps);
    cycles = (ps * CLK_HZ + 64'd999_999_999_999) / 64'd1_000_000_000_000;
  endfunction

  reg clk_was = 0, sdi_was = 0, le_was = 0, oe_was = 1;
  always @(posedge clk) {clk_was, sdi_was, le_was, oe_was} <= {led_clk, led_sdi, led_le, led_oe_n};
  wire rose = led_clk && !clk_was, fell = !led_clk && clk_was, data_moved = led_sdi != sdi_was;
  wire opened = led_le && !le_was, closed = !led_le && le_was;
  wire enabled = !led_oe_n && oe_was, disabled = led_oe_n && !oe_was;

  // Cycles since each kind of edge. They stop counting just past the longest limit.
  localparam [7:0] LONG = cycles(T_SETTLE) + 1;
  reg [7:0] since_rose = LONG, since_fell = LONG, since_data = LONG, since_opened = LONG, since_enabled = LONG;
  always @(posedge clk) begin
    since_rose    <= rose ? 1 : since_rose + (since_rose < LONG);
    since_fell    <= fell ? 1 : since_fell + (since_fell < LONG);
    since_data    <= data_moved ? 1 : since_data + (since_data < LONG);
    since_opened  <= opened ? 1 : since_opened + (since_opened < LONG);
    since_enabled <= enabled ? 1 : since_enabled + (since_enabled < LONG);
  end

  // OE at the last three clocks. Both keys have OE high, low, high at their first three.
  reg [2:0] oe_samples = 3'b111;
  always @(posedge clk) if (rose) oe_samples <= {oe_samples[1:0], led_oe_n};
  wire keying = seen_state[ENTER] || seen_state[RESUME];

  always @* begin
    if (rose) clock_period : assert (64'(since_rose) * MAX_HZ >= CLK_HZ && since_rose >= cycles(HANDOVER));
    if (rose) clock_low : assert (since_fell >= cycles(T_WCLK));
    if (fell) clock_high : assert (since_rose >= cycles(T_WCLK));
    if (rose) data_setup : assert (!data_moved && since_data >= cycles(T_SETUP_D));
    if (data_moved) data_hold : assert (since_rose >= cycles(T_HOLD_D));
    if (opened) latch_setup : assert (!rose && since_rose >= cycles(T_SETUP_L));
    if (closed) latch_width : assert (since_opened >= cycles(T_WLAT));
    if (disabled) enable_width : assert (since_enabled >= cycles(T_WEN));
    if (rose && seen_state[WINDOW] && seen_step[2])
      detect_window : assert (!led_oe_n && since_enabled >= cycles(T_SETTLE));
    if (enabled) no_ghost : assert (!opened && since_opened >= cycles(T_TURN_OFF));
    if (rose) steady_samples : assert (led_le == le_was && led_oe_n == oe_was);
    if (rose && oe_samples[1:0] == 2'b10 && led_oe_n) key_on_purpose : assert (keying && seen_step[2]);
    if (rose && led_le) latch_clock_on_purpose : assert (seen_state[ENTER] && seen_step[3]);

    cover_resume : cover (rose && oe_samples[1:0] == 2'b10 && led_oe_n && seen_state[RESUME]);
    cover_enter : cover (rose && led_le);
    cover_window : cover (rose && seen_state[WINDOW] && seen_step[2]);
    cover_latch : cover (closed);
    cover_enable : cover (disabled);
  end

  // What induction needs, and the datasheet does not say.
  always @* begin
    assert (seen_state != 0 && (seen_state & (seen_state - 1)) == 0);
    assert (seen_step != 0 && (seen_step & (seen_step - 1)) == 0);
    assert (keying || seen_state[WINDOW] ? !(seen_state[WINDOW] && seen_step > 4) : seen_step == 1);
    assert (!seen_passing || seen_state[SHIFT] || seen_state[READ]);
    if (seen_picture || seen_ones) assert ((seen_state[SHIFT] || seen_state[LATCH]) && seen_picture != seen_ones);
    if (seen_lit) assert (seen_state[IDLE] || seen_state[FETCH] || seen_picture);
    if (seen_passing) assert (seen_bit < W && seen_chip >= 1 && seen_chip <= CHIPS);
    if (seen_state[SETTLE]) assert (seen_wait <= WINDOW_TICKS - 4);
    if (oe_samples[1:0] == 2'b10) assert (keying || seen_state[SHIFT] || seen_state[WINDOW]);
  end
endmodule
