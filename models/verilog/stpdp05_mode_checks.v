`timescale 1ps / 1ps
`default_nettype none

// The datasheet's rules on OE's width and on detection. The mode is followed here a second time, so that
// the checks rest on the pins and not on the chip. The timed chip calls a task for each edge.
module stpdp05_mode_checks #(
    parameter BANKS = 1
) (
    input  wire [    63:0] now,
    input  wire            le, oe_n, dm_n,  // as they were before this instant
    input  wire            is_settling,     // some lit channel has yet to settle
    input  wire [    63:0] t_wen, settle_ps, key_patience_ps,
    output wire            needs_clock,     // `clock_rose` has something to do
    output reg             entered = 1'b0,  // the last key was the enter key
    output wire [    31:0] errors,
    output wire [3*32-1:0] counts           // by rule, as the errors are numbered below
);
  localparam T_WEN = 0, DETECT_WINDOW = 1, DETECT_REPEAT = 2;
  localparam KEY_PULSE = 0, KEY_CUT_OFF = 1, DETECT_NO_STATUS = 2;

  stpdp05_tally #(.RULES(3), .WARNINGS(3)) tally (.errors(errors), .counts(counts));

  // {OE, LE} at five rising clock edges, with the oldest on the left.
  localparam [9:0] ENTER_KEY = 10'b10_00_10_11_10, RESUME_KEY = 10'b10_00_10_10_10;
  reg [9:0] samples = ~10'd0;

  localparam [63:0] LONG_AGO = -(64'd1 << 40);
  reg [63:0] oe_fell[0:2];
  initial {oe_fell[0], oe_fell[1], oe_fell[2]} = {3{LONG_AGO}};
  reg [1:0] clocks_in_pulse = 0;  // since the keys' OE fell; it stops at two

  reg loading = 1'b0, last_load_was_early = 1'b0, had_a_window = 1'b0, has_loaded_a_status = 1'b0;
  reg [63:0] last_load_at = 0;

  // A short OE pulse that begins like a key which would change the mode waits for that key's other clocks.
  // `short_pulses` is the number of OE pins that had it. If the key is slow to come, they count meanwhile.
  reg [31:0] short_pulses = 0;
  reg [63:0] short_fell = 0, short_rose = 0;
  reg [1:0] clocks_to_come = 0;
  reg short_pulses_counted = 1'b0;

  wire [9:0] key_to_change_mode = entered ? RESUME_KEY : ENTER_KEY;

  task count_short_pulses;
    begin
      if (!short_pulses_counted)
        repeat (short_pulses) tally.too_short(T_WEN, "t_wen", short_fell, short_rose, t_wen);
      short_pulses_counted = 1'b1;
    end
  endtask

  // verilator lint_off ZERODLY
  initial
    forever begin
      wait (short_pulses != 0 && !short_pulses_counted);
      if ($time <= short_rose + key_patience_ps) #(short_rose + key_patience_ps + 1 - $time);
      else count_short_pulses;
    end
  // verilator lint_on ZERODLY

  task follow_the_key;
    begin
      clocks_to_come = clocks_to_come - 2'd1;
      if ({oe_n, le} != key_to_change_mode[2*clocks_to_come+:2]) begin
        count_short_pulses;
        short_pulses = 0;
      end else if (clocks_to_come == 0) begin
        tally.warning(KEY_PULSE, now, "key_pulse: that short OE pulse was a mode key's, so no error");
        if (short_pulses_counted) tally.take_back(T_WEN, short_pulses);
        short_pulses = 0;
      end
    end
  endtask

  task detection_ended;
    begin
      if (!has_loaded_a_status)
        tally.warning(DETECT_NO_STATUS, now, "detect_no_status: detection mode ended and no status was loaded");
      has_loaded_a_status = 1'b0;
    end
  endtask

  task key_ended(input is_enter_key);
    begin
      if (entered && is_enter_key)
        tally.error(DETECT_REPEAT, now, "detect_repeat: a second enter key without a resume");
      if (entered && !is_enter_key && dm_n) detection_ended;
      entered      = is_enter_key;
      had_a_window = 1'b0;
    end
  endtask

  task status_loaded;
    begin
      if (had_a_window && !loading) tally.error(DETECT_REPEAT, now, "detect_repeat: a second window without a resume");
      loading             = 1'b1;
      has_loaded_a_status = 1'b1;
      last_load_at        = now;
      last_load_was_early = is_settling || now - oe_fell[0] < settle_ps;
    end
  endtask

  task window_closed;
    begin
      if (last_load_was_early)
        tally.error(DETECT_WINDOW, last_load_at, "detect_window: status taken before the outputs had been on for 1 us");
      loading      = 1'b0;
      had_a_window = 1'b1;
    end
  endtask

  // What the coming clock edge will find.
  wire [9:0] next_samples = {samples[7:0], oe_n, le};
  wire counts_in_pulse = !oe_n && clocks_in_pulse != 2;
  wire loads_the_status = !oe_n && !samples[1] && (entered || !dm_n);
  assign needs_clock = next_samples != samples || counts_in_pulse || short_pulses != 0 || loads_the_status;

  task clock_rose;
    begin
      if (counts_in_pulse) clocks_in_pulse = clocks_in_pulse + 2'd1;
      if (short_pulses != 0) follow_the_key;
      if (loads_the_status) status_loaded;
      case (next_samples)
        ENTER_KEY: key_ended(1'b1);
        RESUME_KEY: key_ended(1'b0);
        default: ;
      endcase
      samples = next_samples;
    end
  endtask

  task enable_rose(input [63:0] fell, input with_key_pin);
    if (now - fell < t_wen) begin
      if (with_key_pin && clocks_in_pulse == 1 && samples[3:0] == key_to_change_mode[9:6]) begin
        if (short_pulses == 0)
          tally.warning(KEY_CUT_OFF, now,
                        "key_cut_off: a short OE pulse cannot be judged yet: it may begin a mode key");
        short_pulses         = short_pulses + 1;
        short_pulses_counted = 1'b0;
        short_fell           = fell;
        short_rose           = now;
        clocks_to_come       = 3;
      end else tally.too_short(T_WEN, "t_wen", fell, now, t_wen);
    end
  endtask

  task enables_moved(input [2:0] rose, input [2:0] fell);
    integer bank;
    begin
      for (bank = 0; bank < BANKS; bank = bank + 1) begin
        if (rose[bank]) enable_rose(oe_fell[bank], rose[0] && oe_fell[bank] == oe_fell[0]);
        if (fell[bank]) oe_fell[bank] = now;
      end
      if (fell[0]) clocks_in_pulse = 0;
      if (rose[0] && loading) window_closed;
    end
  endtask

  task dm_moved(input high);
    if (!entered) begin
      if (loading) window_closed;
      had_a_window = 1'b0;
      if (high) detection_ended;
    end
  endtask
endmodule

`default_nettype wire
