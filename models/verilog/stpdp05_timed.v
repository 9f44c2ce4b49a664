`timescale 1ps / 1ps
`default_nettype none

// Any part of the family with its delays, comparators and checks. The stp*05_timed.v files explain the ports.
//
//                          +-> checks -> errors
//   pins ------------+     |
//                    +-> sampler -> synthesizable core -+-> delay ---> sdo
//   LEDs -> comparators                                 +-> drivers -> out_n, flags
//
// Simulators order the events of one instant differently. So the chip waits until an instant is over, and then
// takes the four steps under "One instant": it reads the pins, checks them, moves the core, and schedules
// the outputs. That takes 1 ps, which comes off each delay.
module stpdp05_timed #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CASCADED = 0,
    parameter CHIPS = 1,  // in its chain, if that is known
    parameter CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16,  // generated
    parameter BANKS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 3 : 1  // generated
) (
    input  wire                          clk, sdi,
    input  wire        [            9:2] controls,  // {df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_n, le}: see LE below
    input  wire        [           15:0] vdd_mv,
    input  wire        [            1:0] corner,
    input  wire        [           31:0] wake_ps,
    input  wire        [16*CHANNELS-1:0] pin_mv,
    input  wire        [20*CHANNELS-1:0] pin_ua,
    input  wire        [   20*BANKS-1:0] set_ua,
    input  wire signed [           15:0] junction_c,
    output wire                          sdo,
    output wire        [   CHANNELS-1:0] out_n,
    output wire        [            2:0] flags,  // {shutdown, thermal, error}
    output wire        [           31:0] errors
);
  localparam POWER_SAVING = PART == "stp16dpps05";  // generated
  localparam EF_NEEDS_FAULT = PART == "stp24dp05-r4";  // generated

  // A word of pins has these bits. OE is the first of three enables, and DF the first of two straps.
  localparam CLK = 0, SDI = 1, LE = 2, OE = 3, DM = 6, DG = 7, DF = 8;
  localparam [9:0] IDLE = ~10'd0 << OE;  // the pins from OE up have pull-ups

  // ---- The datasheet's figures

  wire [63:0] min_period, t_wclk, t_wlat, t_wen, t_setup_d, t_hold_d, t_setup_l, cascade_hold;
  wire [63:0] t_plh1, t_plh2, t_plh3, t_plh, t_phl1, t_phl2, t_phl3, t_phl;
  wire [63:0] stagger_ps, flag_ps, settle_ps, key_patience_ps, open_permille, short_mv;
  wire [15:0] shutdown_c, release_c;

  stpdp05_tables #(.PART(PART)) tables (
      .vdd_mv(vdd_mv), .corner(corner),
      .f_clk(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_wen(t_wen), .t_setup_d(t_setup_d),
      .t_hold_d(t_hold_d), .t_setup_l(t_setup_l), .cascade_hold(cascade_hold),
      .t_plh1(t_plh1), .t_plh2(t_plh2), .t_plh3(t_plh3), .t_plh(t_plh),
      .t_phl1(t_phl1), .t_phl2(t_phl2), .t_phl3(t_phl3), .t_phl(t_phl),
      .stagger_ps(stagger_ps), .flag_ps(flag_ps), .settle_ps(settle_ps), .key_patience_ps(key_patience_ps),
      .open_permille(open_permille), .short_mv(short_mv), .shutdown_c(shutdown_c), .release_c(release_c)
  );

  // ---- The synthesizable core, between its comparators and its delays

  wire [CHANNELS-1:0] healthy, settled, sinking, core_on;
  wire over_temp, core_sdo;
  wire [2:0] core_flags;

  stpdp05_comparators #(.CHANNELS(CHANNELS), .BANKS(BANKS)) comparators (
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .open_permille(open_permille), .short_mv(short_mv), .shutdown_c(shutdown_c), .release_c(release_c),
      .healthy(healthy), .over_temp(over_temp)
  );

  // Its inputs move in the third step, but for one case of EF_NEEDS_FAULT in `schedule_the_outputs`.
  reg core_clk = 1'b0, core_sdi = 1'b0;
  reg [9:LE] core_controls = IDLE[9:LE];
  reg [CHANNELS-1:0] core_led_ok = 0;
  reg core_hot = 1'b0;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(core_clk), .sdi(core_sdi), .le(core_controls[LE]), .oe_n(core_controls[OE+:3]),
      .dm_n(core_controls[DM]), .df(core_controls[DF+:2]), .led_ok(core_led_ok), .over_temp(core_hot),
      .sdo(core_sdo), .out_on(core_on), .flags(core_flags)
  );

  stpdp05_delay serial_out (.rise_ps(t_plh - 64'd1), .fall_ps(t_phl - 64'd1), .near(core_sdo), .far(sdo));

  stpdp05_drivers #(.CHANNELS(CHANNELS), .BANKS(BANKS), .STARTS_ASLEEP(POWER_SAVING)) drivers (
      .t_plh1(t_plh1), .t_plh2(t_plh2), .t_plh3(t_plh3), .t_phl1(t_phl1), .t_phl2(t_phl2), .t_phl3(t_phl3),
      .stagger_ps(stagger_ps), .flag_ps(flag_ps), .settle_ps(settle_ps), .wake_ps({32'd0, wake_ps}),
      .sinking(sinking), .settled(settled), .flags(flags)
  );

  // The outputs are open drains.
`ifdef VERILATOR  // it has no drive strengths
  bufif1 open_drain[CHANNELS-1:0] (out_n, {CHANNELS{1'b0}}, sinking);
`else
  assign (strong0, highz1) out_n = ~sinking;
`endif

  // ---- The inputs, as they are at the end of an instant

  tri1 [9:OE] pulled_up = controls[9:OE];
  tri0 pulled_down = controls[LE];
  wire entered;  // the last key was the enter key
  wire detecting = entered || !core_controls[DM];
  // A channel reads as faulty until it has settled. That shows in detection mode, and on an EF that follows faults.
  wire [CHANNELS-1:0] unsettled = detecting || EF_NEEDS_FAULT ? drivers.channels_to_come & ~settled : 0;

  wire [63:0] now;
  wire [9:0] raw;  // the pins, with any X or Z
  wire [CHANNELS-1:0] led_ok;
  wire is_settling, is_hot;

  stpdp05_sampler #(.PINS(10), .ANALOG(2 + CHANNELS)) sampler (
      .pins({pulled_up, pulled_down, sdi, clk}), .analog({|unsettled, over_temp, healthy & ~unsettled}),
      .last_pins(raw), .last_analog({is_settling, is_hot, led_ok}), .at(now)
  );

  // ---- The checks

  wire [31:0] timing_errors, level_errors, mode_errors, end_errors;
  wire all_known, mode_needs_clock;
  localparam TIMING_RULES = 6, MODE_RULES = 3;
  wire [32*TIMING_RULES-1:0] timing_counts;
  wire [31:0] level_count;
  wire [32*MODE_RULES-1:0] mode_counts;

  stpdp05_checks checks (
      .now(now), .raw_clk(clk), .raw_controls(controls[DM:LE]),
      .min_period(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_setup_d(t_setup_d),
      .t_hold_d(CASCADED != 0 ? cascade_hold : t_hold_d), .t_setup_l(t_setup_l),
      .errors(timing_errors), .counts(timing_counts)
  );

  stpdp05_levels #(.CASCADED(CASCADED)) levels (
      .now(now), .pins(raw), .all_known(all_known), .errors(level_errors), .count(level_count)
  );

  stpdp05_mode_checks #(.BANKS(BANKS)) mode_checks (
      .now(now), .le(core_controls[LE]), .oe_n(core_controls[OE]), .dm_n(core_controls[DM]), .is_settling(is_settling),
      .t_wen(t_wen), .settle_ps(settle_ps), .key_patience_ps(key_patience_ps),
      .needs_clock(mode_needs_clock), .entered(entered), .errors(mode_errors), .counts(mode_counts)
  );

  stpdp05_end_checks #(.WORD_BITS(CHIPS * CHANNELS)) end_checks (
      .clk(core_clk), .sdi(core_sdi), .le(core_controls[LE]), .enabled(!(&core_controls[OE+:BANKS])),
      .detecting(detecting), .errors(end_errors)
  );

  assign errors = timing_errors + level_errors + mode_errors + end_errors;
  // Only the regression's bench reads the counts by rule.
  // verilator lint_off UNUSEDSIGNAL
  wire [32*(MODE_RULES+1+TIMING_RULES)-1:0] counts = {mode_counts, level_count, timing_counts};
  // verilator lint_on UNUSEDSIGNAL

  // The caller's instant is judged 1 ps from now, so the task waits for 2 ps. After one more, `errors` has followed.
  task conclude;
    begin
      #2 end_checks.conclude;
      #1;
    end
  endtask

  // ---- One instant

  // Words of pins: their levels after the instant, and those that have an edge in it.
  reg [9:0] level = IDLE, edges;
  // The core as the instants before left it.
  reg [9:LE] old_controls = IDLE[9:LE];
  reg [CHANNELS-1:0] old_led_ok = 0, old_on = 0;
  reg old_hot = 1'b0;
  reg [2:0] old_flags = 0;

  wire controls_moved = raw[9:LE] !== old_controls;
  wire analog_must_move = {is_hot, led_ok} != {core_hot, core_led_ok};
  wire core_moved = {core_hot, core_led_ok, core_flags, core_on} !== {old_hot, old_led_ok, old_flags, old_on};
  // CLK and SDI reach the outputs only through an open latch.
  wire outputs_may_move = controls_moved || core_moved || old_controls[LE];

  initial
    forever begin
      // 1. Read the pins.
      @(sampler.instant_is_over);
      if (all_known) begin
        edges = raw ^ level;
        level = raw;
      end else levels.read_with_unknowns(level, edges);

      // 2. Check them. A clock edge sees the other pins as they were before its instant.
      if (edges[CLK]) begin
        if (level[CLK]) begin
          checks.clock_rose;
          if (mode_needs_clock) mode_checks.clock_rose;
        end else checks.clock_fell;
      end
      if (edges[SDI]) checks.data_moved;
      if (controls_moved) check_the_controls;

      // 3. Move the core: its analog inputs first, then the clock, and then the other pins.
      if (analog_must_move) move_the_analog_inputs;
      if (edges[CLK]) core_clk = level[CLK];
      if (!core_clk) core_sdi = level[SDI];  // so it never races with a rising edge
      if (outputs_may_move) begin
        move_the_controls;

        // 4. Schedule the outputs. SDO needs no such step: it follows the core through `serial_out`.
        schedule_the_outputs;
      end
    end

  task check_the_controls;
    begin
      if (edges[LE]) checks.latch_moved(level[LE]);
      if (edges[OE+:3] != 0) mode_checks.enables_moved(edges[OE+:3] & level[OE+:3], edges[OE+:3] & ~level[OE+:3]);
      if (edges[DM]) mode_checks.dm_moved(level[DM]);
    end
  endtask

  task move_the_analog_inputs;
    begin
      {core_hot, core_led_ok} = {is_hot, led_ok};
      let_core_settle;
    end
  endtask

  task move_the_controls;
    begin
      if (edges[CLK]) let_core_settle;
      // If LE falls as DF moves, the latch keeps the word in its old order, as in Python's reference.py.
      if (level[DF+:2] != old_controls[DF+:2] && !level[LE]) begin
        core_controls[LE] = 1'b0;
        let_core_settle;
      end
      core_controls = level[9:LE];
      let_core_settle;
    end
  endtask

  function [CHANNELS-1:0] x_as_zero(input [CHANNELS-1:0] bits);
    integer place;
    for (place = 0; place < CHANNELS; place = place + 1) x_as_zero[place] = bits[place] === 1'b1;
  endfunction

  task schedule_the_outputs;
    reg [63:0] at;
    reg [CHANNELS-1:0] out_on;
    reg [2:0] out_flags, by_enable;
    reg by_heat, by_clock;
    begin
      // While the core settled, `now` may have gone on to the next instant.
      // verilator lint_off REALCVT
      at = $realtime - 1;
      // verilator lint_on REALCVT

      // An X on SDI goes through the core, and leaves by SDO. At an output it is an error, and stays dark.
      out_on = core_on;
      if (^core_on === 1'bx) begin
        if (^old_on !== 1'bx) levels.unknown_bit_was_lit(at);
        out_on = x_as_zero(core_on);
      end
      // The sampler shows a newly lit channel as unsettled only 1 ps from now, and EF must not blink meanwhile.
      if (EF_NEEDS_FAULT) begin
        core_led_ok = core_led_ok & ~(out_on & ~drivers.channels_to_come);
        let_core_settle;
      end

      out_flags = {core_flags[2] === 1'b1, core_flags[1] === 1'b1, core_flags[0] === 1'b1};
      if (out_flags != drivers.flags_to_come) drivers.move_flags(at, out_flags);
      if (out_on != drivers.channels_to_come) begin
        by_enable = core_controls[OE+:3] ^ old_controls[OE+:3];
        by_heat   = core_hot != old_hot;
        by_clock  = edges[CLK] && level[CLK] && old_controls[LE];
        drivers.move_channels(at, out_on, by_enable, by_heat, by_clock, !level[DG]);
      end
      old_controls = core_controls;
      {old_hot, old_led_ok, old_flags, old_on} = {core_hot, core_led_ok, core_flags, core_on};
    end
  endtask

  // It waits for two rounds of non-blocking updates: one for the core's flip-flops, and one in which the logic
  // behind them follows. No flip-flop of the core clocks another. Each change of `tick` is passed on to `tock`.
  reg tick = 1'b0, relay, tock;
  initial {relay, tock} = 2'b00;
  always @(posedge tick or negedge tick) relay <= tick;
  always @(posedge relay or negedge relay) tock <= relay;

  task let_core_settle;
    begin
      tick = ~tick;
      @(tock);
    end
  endtask
endmodule

`default_nettype wire
