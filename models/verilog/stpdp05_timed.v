`timescale 1ps / 1ps
`default_nettype none

// Any part of the family with its delays, comparators and checks. stp16dp05_timed.v explains the ports.
//
//                          +-> checks -> errors
//   pins ------------+     |
//                    +-> sampler -> synthesizable core -+-> delay ---> sdo
//   LEDs -> comparators                                 +-> drivers -> out_n, flags
//
// Simulators order the events of one instant differently. So the chip waits until an instant is over, and then
// takes the four steps at the end of this file: it reads the pins, checks them, moves the core, and schedules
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

  // Its inputs move only in `move_the_core`.
  reg [9:0] core_pins = IDLE;
  reg [CHANNELS-1:0] core_led_ok = 0;
  reg core_hot = 1'b0;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(core_pins[CLK]), .sdi(core_pins[SDI]), .le(core_pins[LE]), .oe_n(core_pins[OE+:3]),
      .dm_n(core_pins[DM]), .df(core_pins[DF+:2]), .led_ok(core_led_ok), .over_temp(core_hot),
      .sdo(core_sdo), .out_on(core_on), .flags(core_flags)
  );

  // An X on SDI goes through the core, and leaves by SDO. At an output it is an error, and stays dark.
  wire [CHANNELS-1:0] out_on;
  wire [2:0] out_flags;
  wire unknown_is_lit = ^core_on === 1'bx;

  genvar place;
  generate
    for (place = 0; place < CHANNELS; place = place + 1) begin : g_channel
      assign out_on[place] = core_on[place] === 1'b1;
      assign out_n[place]  = sinking[place] ? 1'b0 : 1'bz;
    end
    for (place = 0; place < 3; place = place + 1) begin : g_flag
      assign out_flags[place] = core_flags[place] === 1'b1;
    end
  endgenerate

  stpdp05_delay serial_out (.rise_ps(t_plh - 64'd1), .fall_ps(t_phl - 64'd1), .near(core_sdo), .far(sdo));

  stpdp05_drivers #(.CHANNELS(CHANNELS), .BANKS(BANKS), .STARTS_ASLEEP(POWER_SAVING)) drivers (
      .t_plh1(t_plh1), .t_plh2(t_plh2), .t_plh3(t_plh3), .t_phl1(t_phl1), .t_phl2(t_phl2), .t_phl3(t_phl3),
      .stagger_ps(stagger_ps), .flag_ps(flag_ps), .settle_ps(settle_ps), .wake_ps({32'd0, wake_ps}),
      .sinking(sinking), .settled(settled), .flags(flags)
  );

  // ---- The checks

  wire [31:0] timing_errors, mode_errors, end_errors;
  wire entered;  // the last key was the enter key
  wire stuck;  // a control pin has never had a level
  wire detecting = entered || !core_pins[DM];
  localparam TIMING_RULES = 7, MODE_RULES = 3;
  // verilator lint_off UNUSEDSIGNAL
  wire [32*(TIMING_RULES+MODE_RULES)-1:0] counts;  // by rule; only the regression's bench reads them
  // verilator lint_on UNUSEDSIGNAL

  stpdp05_checks checks (
      .raw_clk(clk), .raw_controls(controls[DM:LE]),
      .min_period(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_setup_d(t_setup_d),
      .t_hold_d(CASCADED != 0 ? cascade_hold : t_hold_d), .t_setup_l(t_setup_l),
      .errors(timing_errors), .counts(counts[0+:32*TIMING_RULES])
  );

  stpdp05_mode_checks #(.BANKS(BANKS)) mode_checks (
      .t_wen(t_wen), .settle_ps(settle_ps), .key_patience_ps(key_patience_ps),
      .entered(entered), .errors(mode_errors), .counts(counts[32*TIMING_RULES+:32*MODE_RULES])
  );

  stpdp05_levels levels (.stuck(stuck));

  stpdp05_end_checks #(.WORD_BITS(CHIPS * CHANNELS)) end_checks (.detecting(detecting), .errors(end_errors));

  assign errors = timing_errors + mode_errors + end_errors + {31'd0, stuck};

  // This instant is judged 1 ps from now, so it waits for 2. After one more, `errors` has followed.
  task conclude;
    begin
      #2 end_checks.conclude(core_pins[LE]);
      #1;
    end
  endtask

  // ---- The inputs, as they are at the end of an instant

  tri1 [9:OE] pulled_up = controls[9:OE];
  tri0 pulled_down = controls[LE];
  // A channel reads as faulty until it has settled. That shows in detection mode, and on an EF that follows faults.
  wire [CHANNELS-1:0] unsettled = detecting || EF_NEEDS_FAULT ? out_on & ~settled : 0;

  localparam PINS = 10, SAMPLED_BITS = 1 + 1 + CHANNELS + PINS;
  stpdp05_sampler #(.WIDTH(SAMPLED_BITS)) sampler (
      .inputs({|unsettled, over_temp, healthy & ~unsettled, pulled_up, pulled_down, sdi, clk})
  );

  // ---- One instant

  reg [63:0] now;
  reg is_settling, is_hot, heat_moved, control_lost, data_lost, unknown_was_lit = 1'b0;
  reg [CHANNELS-1:0] led_ok;
  // Words of pins: as they came, with X and Z; their levels before and after the instant; and their edges.
  reg [9:0] raw = IDLE, raw_before, earlier, level = IDLE, edges, rose, fell;

  task read_the_pins;
    begin
      {raw_before, earlier} = {raw, level};
      sampler.next_instant(now, {is_settling, is_hot, led_ok, raw});
      levels.read(raw, earlier, level, edges, control_lost, data_lost);
      rose       = edges & level;
      fell       = edges & ~level;
      heat_moved = is_hot != core_hot;
    end
  endtask

  // A clock edge sees the other pins as they were before its instant.
  task check_the_pins;
    begin
      if (control_lost) checks.unknown_level(now, "unknown_level: an input is X or floating");
      // An X from another chip's SDO has been judged at that chip's SDI.
      if (data_lost && !(CASCADED != 0 && raw_before[SDI] === 1'bx))
        checks.unknown_level(now, "unknown_level: SDI is X or floating at a rising CLK edge");
      if (rose[CLK]) begin
        checks.clock_rose(now);
        mode_checks.clock_rose(now, earlier[LE], earlier[OE], earlier[DM], is_settling);
        end_checks.clock_rose;
      end
      if (fell[CLK]) checks.clock_fell(now);
      if (edges[SDI]) checks.data_moved(now);
      if (edges[LE]) checks.latch_moved(now, level[LE]);
      if (fell[LE]) end_checks.latch_closed;
      if (!(&level[OE+:BANKS])) end_checks.an_enable_is_low;
      if (edges[OE+:3] != 0) mode_checks.enables_moved(now, rose[OE+:3], fell[OE+:3]);
      if (edges[DM]) mode_checks.dm_moved(now, level[DM]);
    end
  endtask

  // The analog inputs come first, then the clock, and then the other pins.
  task move_the_core;
    begin
      if ({is_hot, led_ok} != {core_hot, core_led_ok}) begin
        {core_hot, core_led_ok} = {is_hot, led_ok};
        let_core_settle;
      end
      if (edges[CLK]) begin
        core_pins[CLK] = level[CLK];
        if (rose[CLK]) let_core_settle;
      end
      core_pins[SDI] = levels.unknown[SDI] ? 1'bx : level[SDI];
      // If LE falls as DF moves, the latch keeps the word in its old order, as the reference has it.
      if (level[DF+:2] != earlier[DF+:2] && !level[LE]) begin
        core_pins[LE] = 1'b0;
        let_core_settle;
      end
      if (level[9:LE] != core_pins[9:LE]) begin
        core_pins[9:LE] = level[9:LE];
        let_core_settle;
      end
      // The sampler shows a newly lit channel as unsettled only 1 ps from now, and EF must not blink meanwhile.
      if (EF_NEEDS_FAULT && (out_on & ~drivers.channels_to_come) != 0) begin
        core_led_ok = core_led_ok & ~(out_on & ~drivers.channels_to_come);
        let_core_settle;
      end
    end
  endtask

  // SDO needs no such step: it follows the core through `serial_out`.
  task schedule_the_outputs;
    reg [2:0] by_enable;
    reg by_clock, gradual;
    begin
      by_enable = level[OE+:3] ^ earlier[OE+:3];
      by_clock  = rose[CLK] && earlier[LE];  // through an open latch
      gradual   = !level[DG];
      if (unknown_is_lit && !unknown_was_lit)
        checks.unknown_level(now, "unknown_level: an output is enabled whose bit was X on SDI");
      unknown_was_lit = unknown_is_lit;
      if (out_flags != drivers.flags_to_come) drivers.move_flags(now, out_flags);
      if (out_on != drivers.channels_to_come) drivers.move_channels(now, out_on, by_enable, heat_moved, by_clock, gradual);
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

  initial
    forever begin
      read_the_pins;
      check_the_pins;
      move_the_core;
      schedule_the_outputs;
    end
endmodule

`default_nettype wire
