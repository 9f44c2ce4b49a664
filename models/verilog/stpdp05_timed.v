`timescale 1ps / 1ps
`default_nettype none

// Any part of the family with its delays, comparators and checks. The ports are explained in
// stp16dp05_timed.v, one of the three thin wrappers that users instantiate.
//
// Simulators order the events of one instant differently. So the chip reads its pins 1 ps late, when that
// instant is complete, and applies them in a fixed order: analog inputs, then the clock, then the rest.
module stpdp05_timed #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CASCADED = 0,
    parameter CHANNELS = 16,
    parameter BANKS = 1
) (
    input  wire        [            9:0] pins,   // {df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_n, le, sdi, clk}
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
  localparam CLK = 0, SDI = 1, LE = 2, OE = 3, DM = 6, DG = 7, DF = 8;
  localparam [9:0] IDLE = 10'b11_1111_1000, CONTROLS = 10'b11_1111_1101;

  wire [63:0] min_period, t_wclk, t_wlat, t_wen, t_setup_d, t_hold_d, t_setup_l, cascade_hold;
  wire [63:0] t_plh1, t_plh2, t_plh3, t_plh, t_phl1, t_phl2, t_phl3, t_phl;
  wire [63:0] stagger_ps, flag_ps, settle_ps, open_permille, short_mv;
  wire [15:0] shutdown_c, release_c;

  stpdp05_tables #(.PART(PART)) tables (
      .vdd_mv(vdd_mv), .corner(corner),
      .f_clk(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_wen(t_wen), .t_setup_d(t_setup_d),
      .t_hold_d(t_hold_d), .t_setup_l(t_setup_l), .cascade_hold(cascade_hold),
      .t_plh1(t_plh1), .t_plh2(t_plh2), .t_plh3(t_plh3), .t_plh(t_plh),
      .t_phl1(t_phl1), .t_phl2(t_phl2), .t_phl3(t_phl3), .t_phl(t_phl),
      .stagger_ps(stagger_ps), .flag_ps(flag_ps), .settle_ps(settle_ps),
      .open_permille(open_permille), .short_mv(short_mv), .shutdown_c(shutdown_c), .release_c(release_c)
  );

  stpdp05_checks #(.BANKS(BANKS)) checks (
      .min_period(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_wen(t_wen), .t_setup_d(t_setup_d),
      .t_hold_d(CASCADED != 0 ? cascade_hold : t_hold_d), .t_setup_l(t_setup_l), .settle_ps(settle_ps),
      .errors(errors)
  );

  wire [CHANNELS-1:0] healthy, settled, sinking, out_on;
  wire over_temp, core_sdo;
  wire [2:0] core_flags;
  wire [CHANNELS+2:0] results = {core_flags, out_on};

  stpdp05_comparators #(.CHANNELS(CHANNELS), .BANKS(BANKS)) comparators (
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .open_permille(open_permille), .short_mv(short_mv), .shutdown_c(shutdown_c), .release_c(release_c),
      .healthy(healthy), .over_temp(over_temp)
  );

  reg core_clk = 1'b0;
  reg [9:1] core_pins = IDLE[9:1];
  reg [CHANNELS:0] core_analog = 0;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(core_clk), .sdi(core_pins[SDI]), .le(core_pins[LE]), .oe_n(core_pins[OE+:3]),
      .dm_n(core_pins[DM]), .df(core_pins[DF+:2]),
      .led_ok(core_analog[CHANNELS-1:0]), .over_temp(core_analog[CHANNELS]),
      .sdo(core_sdo), .out_on(out_on), .flags(core_flags)
  );

  stpdp05_drivers #(.CHANNELS(CHANNELS), .BANKS(BANKS), .STARTS_ASLEEP(PART == "stp16dpps05")) drivers (
      .t_plh1(t_plh1), .t_plh2(t_plh2), .t_plh3(t_plh3), .t_plh(t_plh),
      .t_phl1(t_phl1), .t_phl2(t_phl2), .t_phl3(t_phl3), .t_phl(t_phl),
      .stagger_ps(stagger_ps), .flag_ps(flag_ps), .settle_ps(settle_ps), .wake_ps({32'd0, wake_ps}),
      .sdo(sdo), .sinking(sinking), .settled(settled), .flags(flags)
  );

  bufif1 open_drain[CHANNELS-1:0] (out_n, {CHANNELS{1'b0}}, sinking);

  tri1 [9:OE] pulled_up = pins[9:OE];
  tri0 pulled_down = pins[LE];

  wire [CHANNELS-1:0] settling = out_on & ~settled;

  // The last value of the newest instant, and of the one before it.
  wire [CHANNELS+11:0] inputs = {|settling, over_temp, healthy & ~settling, pulled_up, pulled_down, pins[SDI:CLK]};
  reg [CHANNELS+11:0] newest, older, taken;
  reg [63:0] newest_at = 0, changed_at;
  reg pending = 1'b1;

  initial
    forever begin
      changed_at = $time;
      if (changed_at != newest_at) begin
        older     = newest;
        newest_at = changed_at;
      end
      newest  = inputs;
      pending = 1'b1;
      wait (inputs !== newest);
    end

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

  // An unknown pin keeps its last level. Its first known level is no edge, and until the host's reset
  // is over (`awake`) an unknown level is no error.
  reg [9:0] level = IDLE, earlier, edges, seen = 0, unknown = ~10'd0, was_unknown;
  reg awake = 1'b0, was_awake, heat_moved = 1'b0;
  integer i;

  task read_doubtful_pins;
    begin
      was_unknown = unknown;
      was_awake   = awake;
      for (i = 0; i < 10; i = i + 1) begin
        unknown[i] = taken[i] !== 1'b0 && taken[i] !== 1'b1;
        level[i]   = unknown[i] ? earlier[i] && i != SDI : taken[i];
      end
      edges = (level ^ earlier) & seen;
      if (seen != 0 && unknown[SDI] != was_unknown[SDI]) edges[SDI] = 1'b1;
      seen  = seen | ~unknown;
      awake = awake || unknown == 0 || edges[LE] && level[LE];
      if (awake && (unknown & CONTROLS & ~(was_awake ? was_unknown : 10'd0)) != 0) checks.unknown_level;
      if (edges[CLK] && level[CLK] && was_unknown[SDI] && (was_awake || (was_unknown & CONTROLS) == 0))
        checks.unknown_level;
    end
  endtask

  initial
    forever begin
      wait (pending);
      checks.now = newest_at;
      #1;
      if (newest_at == checks.now) {pending, taken} = {1'b0, newest};
      else taken = older;
      earlier = level;
      if (^taken[9:0] === 1'bx || unknown != 0) read_doubtful_pins;
      else begin
        level = taken[9:0];
        edges = level ^ earlier;
      end

      if (taken[CHANNELS+10:10] != core_analog) begin
        heat_moved  = taken[CHANNELS+10] != core_analog[CHANNELS];
        core_analog = taken[CHANNELS+10:10];
        let_core_settle;
      end
      if (edges[CLK]) begin
        core_clk = level[CLK];
        if (core_clk) checks.clock_rose(earlier[DM:LE], taken[CHANNELS+11]);
        else checks.clock_fell;
        if (PART == "stp16dp05-r1" || core_clk) let_core_settle;
      end
      if (edges[SDI]) checks.data_moved;
      // The latch closes before the colour order changes.
      if (CHANNELS == 24)
        if (level[DF+:2] != earlier[DF+:2] && !level[LE]) begin
          core_pins[LE] = 1'b0;
          let_core_settle;
        end
      core_pins = level[9:1];
      if (level[9:LE] != earlier[9:LE]) begin
        checks.controls_moved(level[DM:LE], edges[DM:LE]);
        let_core_settle;
      end

      if (core_sdo != drivers.sdo_told) drivers.move_sdo(checks.now, core_sdo);
      if (results != drivers.told) begin
        // A channel that has just come on reads as faulty at once, and EF may show that.
        if (PART == "stp24dp05-r4") begin
          core_analog = core_analog & ~{1'b0, out_on & ~drivers.told[CHANNELS-1:0]};
          let_core_settle;
        end
        drivers.move_flags(checks.now, core_flags);
        drivers.move_channels(checks.now, out_on, level[OE+:3] ^ earlier[OE+:3], heat_moved,
                              edges[CLK] && level[CLK] && earlier[LE], !level[DG]);
      end
      heat_moved = 1'b0;
    end
endmodule

`default_nettype wire
