`timescale 1ps / 1ps
`default_nettype none

// Any part of the family with its delays, comparators and checks. The ports are explained in
// stp16dp05_timed.v, one of the three thin wrappers that users instantiate.
//
// Simulators order the events of one instant differently. So the chip reads its pins 1 ps late, when that
// instant is complete, and applies them in a fixed order: analog inputs, then the clock, then the rest.
//
// What is used at every clock edge is kept in arrays, here and in the modules below, and the time comes from
// $realtime: on Icarus a word of an array costs a quarter of a variable, and $realtime half of $time.
module stpdp05_timed #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CASCADED = 0,
    parameter CHANNELS = 16,
    parameter BANKS = 1
) (
    input  wire                          clk, sdi,
    input  wire        [            9:2] controls,  // {df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_n, le}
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
  // A word of pins has these bits. OE is the first of three enables, and DF the first of two straps.
  localparam CLK = 0, SDI = 1, LE = 2, OE = 3, DM = 6, DG = 7, DF = 8;
  localparam [9:0] IDLE = ~10'd0 << OE;  // the pins from OE up have pull-ups
  localparam LIVE_FLAG = PART == "stp24dp05-r4";  // its EF follows the comparators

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

  tri1 [9:OE] pulled_up = controls[9:OE];
  tri0 pulled_down = controls[LE];

  // The control pins as the chip has taken them so far.
  reg [9:LE] core_pins = IDLE[9:LE];

  // ---- The checks

  wire [31:0] timing_errors, mode_errors, end_errors;
  wire entered, any_unknown, stuck;
  wire detecting = entered || !core_pins[DM];
  // verilator lint_off UNUSEDSIGNAL
  wire [10*32-1:0] counts;  // by rule; only the regression's bench reads them
  // verilator lint_on UNUSEDSIGNAL

  stpdp05_checks checks (
      .raw_clk(clk), .raw_controls(controls[DM:LE]),
      .min_period(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_setup_d(t_setup_d),
      .t_hold_d(CASCADED != 0 ? cascade_hold : t_hold_d), .t_setup_l(t_setup_l),
      .errors(timing_errors), .counts(counts[0+:7*32])
  );

  stpdp05_mode_checks #(.BANKS(BANKS)) mode_checks (
      .t_wen(t_wen), .settle_ps(settle_ps), .key_patience_ps(key_patience_ps),
      .entered(entered), .errors(mode_errors), .counts(counts[7*32+:3*32])
  );

  stpdp05_levels levels (.any_unknown(any_unknown), .stuck(stuck));

  stpdp05_end_checks #(.CHANNELS(CHANNELS)) end_checks (.detecting(detecting), .errors(end_errors));

  assign errors = timing_errors + mode_errors + end_errors + {31'd0, stuck};

  // It waits until the last instant has been judged, and then until `errors` has followed.
  task conclude;
    begin
      #2 end_checks.conclude(checks.clocks[0], core_pins[LE]);
      #1;
    end
  endtask

  // ---- The synthesizable core, between its comparators and its delays

  wire [CHANNELS-1:0] healthy, settled, sinking, core_on;
  wire over_temp, core_sdo;
  wire [2:0] core_flags;

  stpdp05_comparators #(.CHANNELS(CHANNELS), .BANKS(BANKS)) comparators (
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .open_permille(open_permille), .short_mv(short_mv), .shutdown_c(shutdown_c), .release_c(release_c),
      .healthy(healthy), .over_temp(over_temp)
  );

  reg core_clk = 1'b0, core_sdi = 1'b0, core_hot = 1'b0;
  reg [CHANNELS-1:0] core_led_ok = 0;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(core_clk), .sdi(core_sdi), .le(core_pins[LE]), .oe_n(core_pins[OE+:3]),
      .dm_n(core_pins[DM]), .df(core_pins[DF+:2]), .led_ok(core_led_ok), .over_temp(core_hot),
      .sdo(core_sdo), .out_on(core_on), .flags(core_flags)
  );

  // An X on SDI goes through the core, and leaves by SDO. At an output it is an error, and stays dark.
  reg [CHANNELS+2:0] wanted;  // {flags, channels}
  wire [CHANNELS-1:0] out_on = wanted[CHANNELS-1:0];
  wire unknown_is_lit = ^core_on === 1'bx;
  reg unknown_was_lit = 1'b0;

  function [CHANNELS+2:0] without_x(input [CHANNELS+2:0] bits);
    integer place;
    for (place = 0; place < CHANNELS + 3; place = place + 1) without_x[place] = bits[place] === 1'b1;
  endfunction

  always @*
    if (^{core_flags, core_on} === 1'bx) wanted = without_x({core_flags, core_on});
    else wanted = {core_flags, core_on};

  stpdp05_delay serial_out (.rise_ps(t_plh - 64'd1), .fall_ps(t_phl - 64'd1), .near(core_sdo), .far(sdo));

  stpdp05_drivers #(.CHANNELS(CHANNELS), .BANKS(BANKS), .STARTS_ASLEEP(PART == "stp16dpps05")) drivers (
      .t_plh1(t_plh1), .t_plh2(t_plh2), .t_plh3(t_plh3), .t_phl1(t_phl1), .t_phl2(t_phl2), .t_phl3(t_phl3),
      .stagger_ps(stagger_ps), .flag_ps(flag_ps), .settle_ps(settle_ps), .wake_ps({32'd0, wake_ps}),
      .sinking(sinking), .settled(settled), .flags(flags)
  );

`ifdef VERILATOR  // the other form is faster, but it needs drive strengths
  bufif1 open_drain[CHANNELS-1:0] (out_n, {CHANNELS{1'b0}}, sinking);
`else
  assign (strong0, highz1) out_n = ~sinking;
`endif

  // A channel reads as faulty until it has settled. In normal mode nothing can show that.
  wire measuring = detecting || LIVE_FLAG;
  wire [CHANNELS-1:0] unsettled = measuring ? out_on & ~settled : 0;

  // ---- Reading each instant once it is over

  // The pins may get their first levels before any process waits for them.
  reg powered;
  // verilator lint_off INITIALDLY
  initial powered <= 1'b1;
  // verilator lint_on INITIALDLY

  // The inputs come in two groups, because `others` seldom moves. These are the places of its fields.
  localparam CONTROLS = 0, LED_OK = 8, HOT = LED_OK + CHANNELS, ANY_UNSETTLED = HOT + 1;
  wire [1:0] serial = {sdi, clk};
  wire [ANY_UNSETTLED:0] others = {|unsettled, over_temp, healthy & ~unsettled, pulled_up, pulled_down};

  // Non-blocking updates come after every delay has ended. So 1 ps on, these still hold an instant's last value.
  reg [1:0] serial_held;
  reg [ANY_UNSETTLED:0] others_held, others_taken;
  always @(serial or powered) serial_held <= serial;
  always @(others or powered) others_held <= others;

  // Two rounds of non-blocking updates: enough for the core's flip-flops and the logic behind them.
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

  // An instant is calm if only CLK and SDI have moved, behind a closed latch.
  wire outputs_must_move = wanted != drivers.told;
  wire calm = others_held === others_taken && !core_pins[LE] && !any_unknown && !outputs_must_move;
  wire [2:0] calm_and_serial = {calm, serial_held};

  // `pins[STEP]` sums up an instant as {SDI and CLK before it, calm, SDI and CLK after it}.
  localparam [9:0] CLK_ROSE_WITH_SDI_LOW = 10'b00_1_01, CLK_ROSE_WITH_SDI_HIGH = 10'b10_1_11;
  localparam [9:0] CLK_FELL_WITH_SDI_LOW = 10'b01_1_00, CLK_FELL_WITH_SDI_HIGH = 10'b11_1_10;
  localparam [9:0] CLK_FELL_AND_SDI_ROSE = 10'b01_1_10, CLK_FELL_AND_SDI_FELL = 10'b11_1_00;
  localparam SERIAL_BEFORE = 3;
  // The other entries are words of pins: their levels after and before the instant, and those with an edge.
  localparam STEP = 0, LEVEL = 1, EARLIER = 2, EDGES = 3;
  reg [9:0] pins[STEP:EDGES];
  localparam NOW = 0;  // in `checks.at`
  reg control_lost, data_lost, heat_moved;

  task read_pins;
    begin
      others_taken  = others_held;
      pins[EARLIER] = any_unknown ? pins[LEVEL] : {pins[LEVEL][9:LE], pins[STEP][SERIAL_BEFORE+:2]};
      pins[LEVEL]   = {others_held[CONTROLS+:8], pins[STEP][SDI:CLK]};
      pins[EDGES]   = pins[LEVEL] ^ pins[EARLIER];
      if (any_unknown || ^pins[LEVEL] === 1'bx) begin
        levels.read(pins[LEVEL], pins[EARLIER], pins[LEVEL], pins[EDGES], control_lost, data_lost);
        if (control_lost) checks.unknown_level("unknown_level: an input is X or floating");
        // An X from another chip's SDO has been judged at that chip's SDI.
        if (data_lost && !(CASCADED != 0 && pins[STEP][SERIAL_BEFORE+SDI] === 1'bx))
          checks.unknown_level("unknown_level: SDI is X or floating at a rising CLK edge");
      end
    end
  endtask

  task apply_analog;
    begin
      heat_moved = others_taken[HOT] != core_hot;
      if (others_taken[HOT:LED_OK] != {core_hot, core_led_ok}) begin
        {core_hot, core_led_ok} = others_taken[HOT:LED_OK];
        let_core_settle;
      end
    end
  endtask

  task apply_clock_and_data;
    begin
      if (pins[EDGES][CLK]) begin
        core_clk = pins[LEVEL][CLK];
        if (core_clk) begin
          checks.clock_rose;
          mode_checks.clock_rose(checks.at[NOW], pins[EARLIER][LE], pins[EARLIER][OE], pins[EARLIER][DM],
                                 others_taken[ANY_UNSETTLED]);
          let_core_settle;
        end else checks.clock_fell;
      end
      if (pins[EDGES][SDI]) checks.data_moved;
      core_sdi = levels.unknown[SDI] ? 1'bx : pins[LEVEL][SDI];
    end
  endtask

  task apply_controls;
    if (pins[LEVEL][9:LE] != pins[EARLIER][9:LE]) begin
      // The latch closes before the colour order changes.
      if (CHANNELS == 24)
        if (pins[LEVEL][DF+:2] != pins[EARLIER][DF+:2] && !pins[LEVEL][LE]) begin
          core_pins[LE] = 1'b0;
          let_core_settle;
        end
      core_pins             = pins[LEVEL][9:LE];
      mode_checks.following = 1'b1;
      if (pins[EDGES][LE]) checks.latch_moved(pins[LEVEL][LE]);
      if (pins[EDGES][LE] && !pins[LEVEL][LE]) end_checks.latch_closed(checks.clocks[0]);
      if (!(&core_pins[OE+:BANKS])) end_checks.an_enable_is_low;
      if (pins[EDGES][OE+:3] != 0)
        mode_checks.enables_moved(checks.at[NOW], pins[EDGES][OE+:3] & pins[LEVEL][OE+:3],
                                  pins[EDGES][OE+:3] & pins[EARLIER][OE+:3]);
      if (pins[EDGES][DM]) mode_checks.dm_moved(checks.at[NOW], pins[LEVEL][DM]);
      let_core_settle;
    end
  endtask

  task check_what_is_lit;
    begin
      if (unknown_is_lit) checks.unknown_level("unknown_level: an output is enabled whose bit was X on SDI");
      unknown_was_lit = unknown_is_lit;
    end
  endtask

  task move_outputs;
    reg by_clock;
    begin
      // A channel that has just come on reads as faulty at once.
      if (LIVE_FLAG) begin
        core_led_ok = core_led_ok & ~(out_on & ~drivers.told[CHANNELS-1:0]);
        let_core_settle;
      end
      if (wanted[CHANNELS+:3] != drivers.told[CHANNELS+:3]) drivers.move_flags(checks.at[NOW], wanted[CHANNELS+:3]);
      by_clock = pins[EDGES][CLK] && pins[LEVEL][CLK] && pins[EARLIER][LE];
      drivers.move_channels(checks.at[NOW], out_on, pins[LEVEL][OE+:3] ^ pins[EARLIER][OE+:3], heat_moved, by_clock,
                            !pins[LEVEL][DG]);
    end
  endtask

  // Nearly every instant is a calm clock edge. Those take a short cut, with the same effect as the last branch.
  initial begin
    pins[LEVEL] = IDLE;
    forever begin
      // verilator lint_off REALCVT
      checks.at[NOW] = $realtime;
      // verilator lint_on REALCVT
      #1 pins[STEP] = {5'd0, pins[STEP][SDI:CLK], calm_and_serial};
      if (pins[STEP] == CLK_ROSE_WITH_SDI_LOW || pins[STEP] == CLK_ROSE_WITH_SDI_HIGH) begin
        core_clk = 1'b1;
        checks.clock_rose;
        if (mode_checks.following)
          mode_checks.clock_rose(checks.at[NOW], pins[LEVEL][LE], pins[LEVEL][OE], pins[LEVEL][DM],
                                 others_taken[ANY_UNSETTLED]);
        @(serial_held or others_held);
      end else if (pins[STEP] == CLK_FELL_WITH_SDI_LOW || pins[STEP] == CLK_FELL_WITH_SDI_HIGH) begin
        core_clk = 1'b0;
        checks.clock_fell;
        @(serial_held or others_held);
      end else if (pins[STEP] == CLK_FELL_AND_SDI_ROSE || pins[STEP] == CLK_FELL_AND_SDI_FELL) begin
        core_clk = 1'b0;
        core_sdi = pins[STEP][SDI];
        checks.clock_fell;
        checks.data_moved;
        @(serial_held or others_held);
      end else begin
        read_pins;
        apply_analog;
        apply_clock_and_data;
        apply_controls;
        if (unknown_is_lit != unknown_was_lit) check_what_is_lit;
        if (outputs_must_move) move_outputs;
        // The next instant may have begun while the core settled.
        if (others_held === others_taken && serial_held === pins[STEP][SDI:CLK]) @(serial_held or others_held);
      end
    end
  end
endmodule

`default_nettype wire
