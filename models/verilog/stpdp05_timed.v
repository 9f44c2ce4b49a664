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
  localparam CLK = 0, SDI = 1, LE = 2, OE = 3, DM = 6, DG = 7, DF = 8;
  localparam [9:0] IDLE = 10'b11_1111_1000;
  localparam LIVE_FLAG = PART == "stp24dp05-r4";  // its EF follows the comparators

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

  wire entered;

  stpdp05_checks #(.BANKS(BANKS)) checks (
      .min_period(min_period), .t_wclk(t_wclk), .t_wlat(t_wlat), .t_wen(t_wen), .t_setup_d(t_setup_d),
      .t_hold_d(CASCADED != 0 ? cascade_hold : t_hold_d), .t_setup_l(t_setup_l), .settle_ps(settle_ps),
      .entered(entered), .errors(errors)
  );

  wire [CHANNELS-1:0] healthy, settled, sinking, out_on;
  wire over_temp, core_sdo;
  wire [2:0] core_flags;

  stpdp05_comparators #(.CHANNELS(CHANNELS), .BANKS(BANKS)) comparators (
      .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(junction_c),
      .open_permille(open_permille), .short_mv(short_mv), .shutdown_c(shutdown_c), .release_c(release_c),
      .healthy(healthy), .over_temp(over_temp)
  );

  reg core_clk = 1'b0, core_sdi = 1'b0;
  reg [9:LE] core_pins = IDLE[9:LE];
  reg [CHANNELS:0] core_analog = 0;

  stpdp05_chip #(.PART(PART)) chip (
      .clk(core_clk), .sdi(core_sdi), .le(core_pins[LE]), .oe_n(core_pins[OE+:3]),
      .dm_n(core_pins[DM]), .df(core_pins[DF+:2]),
      .led_ok(core_analog[CHANNELS-1:0]), .over_temp(core_analog[CHANNELS]),
      .sdo(core_sdo), .out_on(out_on), .flags(core_flags)
  );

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

  tri1 [9:OE] pulled_up = controls[9:OE];
  tri0 pulled_down = controls[LE];

  // A channel reads as faulty until it has settled. In normal mode nothing can show that.
  wire measuring = entered || !core_pins[DM] || LIVE_FLAG;
  wire [CHANNELS-1:0] settling = measuring ? out_on & ~settled : 0;

  // The pins may get their first levels before any process waits for them.
  reg powered;
  // verilator lint_off INITIALDLY
  initial powered <= 1'b1;
  // verilator lint_on INITIALDLY

  // Non-blocking updates come after every delay has ended. So 1 ps on, these still hold an instant's last value.
  localparam HEALTHY = 8, HOT = HEALTHY + CHANNELS, SETTLING = HOT + 1;
  wire [1:0] serial = {sdi, clk};
  wire [SETTLING:0] others = {|settling, over_temp, healthy & ~settling, pulled_up, pulled_down};
  reg [1:0] serial_held;
  reg [SETTLING:0] others_held, others_taken;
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

  wire doubtful;
  stpdp05_levels levels (.doubtful(doubtful));

  // `calm`: only CLK and SDI have moved, behind a closed latch.
  wire untold = {core_flags, out_on} != drivers.told;
  wire calm = others_held === others_taken && !core_pins[LE] && !doubtful && !untold;
  wire [2:0] view = {calm, serial_held};

  // STEP is {SDI and CLK before, calm, SDI and CLK now}. The other words have a bit for each pin.
  localparam NOW = 0, STEP = 0, LEVEL = 1, EARLIER = 2, EDGES = 3;
  reg [9:0] pins[STEP:EDGES];
  reg control_lost, data_lost, heat_moved;

  task read_pins;
    begin
      others_taken  = others_held;
      pins[EARLIER] = doubtful ? pins[LEVEL] : {pins[LEVEL][9:LE], pins[STEP][4:3]};
      pins[LEVEL]   = {others_held[7:0], pins[STEP][SDI:CLK]};
      pins[EDGES]   = pins[LEVEL] ^ pins[EARLIER];
      if (doubtful || ^pins[LEVEL] === 1'bx) begin
        levels.read(pins[LEVEL], pins[EARLIER], pins[LEVEL], pins[EDGES], control_lost, data_lost);
        repeat ({31'd0, control_lost} + {31'd0, data_lost}) checks.unknown_level;
      end
    end
  endtask

  task apply_pins;
    begin
      heat_moved = 1'b0;
      if (others_taken[HOT:HEALTHY] != core_analog) begin
        heat_moved  = others_taken[HOT] != core_analog[CHANNELS];
        core_analog = others_taken[HOT:HEALTHY];
        let_core_settle;
      end
      if (pins[EDGES][CLK]) begin
        core_clk = pins[LEVEL][CLK];
        if (pins[LEVEL][CLK]) begin
          checks.clock_rose;
          checks.follow_mode(pins[EARLIER][DM:LE], others_taken[SETTLING]);
          let_core_settle;
        end else checks.clock_fell;
      end
      if (pins[EDGES][SDI]) checks.data_moved;
      core_sdi = pins[LEVEL][SDI];
      if (pins[LEVEL][9:LE] != pins[EARLIER][9:LE]) begin
        // The latch closes before the colour order changes.
        if (CHANNELS == 24)
          if (pins[LEVEL][DF+:2] != pins[EARLIER][DF+:2] && !pins[LEVEL][LE]) begin
            core_pins[LE] = 1'b0;
            let_core_settle;
          end
        core_pins = pins[LEVEL][9:LE];
        if (pins[EDGES][LE]) checks.latch_moved(pins[LEVEL][LE]);
        if (pins[EDGES][DM:OE] != 0) checks.enables_moved(pins[LEVEL][DM:OE], pins[EDGES][DM:OE]);
        let_core_settle;
      end
    end
  endtask

  task move_outputs;
    begin
      // A channel that has just come on reads as faulty at once.
      if (LIVE_FLAG) begin
        core_analog = core_analog & ~{1'b0, out_on & ~drivers.told[CHANNELS-1:0]};
        let_core_settle;
      end
      if (core_flags != drivers.told[CHANNELS+:3]) drivers.move_flags(checks.at[NOW], core_flags);
      drivers.move_channels(checks.at[NOW], out_on, pins[LEVEL][OE+:3] ^ pins[EARLIER][OE+:3], heat_moved,
                            pins[EDGES][CLK] && pins[LEVEL][CLK] && pins[EARLIER][LE], !pins[LEVEL][DG]);
    end
  endtask

  // Nearly every instant is a plain clock edge, which takes a short cut.
  initial begin
    pins[LEVEL] = IDLE;
    forever begin
      // verilator lint_off REALCVT
      checks.at[NOW] = $realtime;
      // verilator lint_on REALCVT
      #1 pins[STEP] = {5'd0, pins[STEP][SDI:CLK], view};
      if (pins[STEP] == 10'b00_1_01 || pins[STEP] == 10'b10_1_11) begin
        core_clk = 1'b1;
        checks.clock_rose;
        if (checks.following) checks.follow_mode(pins[LEVEL][DM:LE], others_taken[SETTLING]);
        @(serial_held or others_held);
      end else if (pins[STEP] == 10'b01_1_00 || pins[STEP] == 10'b11_1_10) begin
        core_clk = 1'b0;
        checks.clock_fell;
        @(serial_held or others_held);
      end else if (pins[STEP] == 10'b01_1_10 || pins[STEP] == 10'b11_1_00) begin
        core_clk = 1'b0;
        core_sdi = pins[STEP][SDI];
        checks.clock_fell;
        checks.data_moved;
        @(serial_held or others_held);
      end else begin
        read_pins;
        apply_pins;
        if (untold) move_outputs;
        if (others_held === others_taken && serial_held === pins[STEP][SDI:CLK]) @(serial_held or others_held);
      end
    end
  end
endmodule

`default_nettype wire
