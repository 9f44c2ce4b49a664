`timescale 1ps / 1ps
`default_nettype none

// Every top module of one profile, side by side. The test writes own_tops.vh, with the part's two named modules.
// Each line of pins.hex has the inputs for 2 us, after which the outputs are printed.
module every_top;
  parameter [8*16-1:0] PART = "";
  parameter W = 0, BANKS = 0, STEPS = 0, REV = 0;
  parameter [W-1:0] WORD = 0;

  reg clk, sdi, le, oe_r_n, oe_g_n, oe_b_n, dm_n, dg_n, df0, df1, over_temp;
  reg [W-1:0] led_ok;
  reg [W+10:0] inputs[0:STEPS-1];
  wire oe_n = oe_r_n;

  wire core_sdo, emulator_sdo, timed_sdo;
  wire [W-1:0] core_on;
  wire [2:0] core_flags, timed_flags;
  tri1 [W-1:0] emulator_n, timed_n;
  tri1 emulator_ef_n, emulator_tf_n;

  stpdp05_chip #(.PART(PART)) core (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({oe_b_n, oe_g_n, oe_r_n}), .dm_n(dm_n), .df({df1, df0}),
      .led_ok(led_ok), .over_temp(over_temp), .sdo(core_sdo), .out_on(core_on), .flags(core_flags)
  );

  stpdp05_emulator #(.PART(PART)) emulator (
      .clk(clk), .sdi(sdi), .le(le), .oe_n({oe_b_n, oe_g_n, oe_r_n}), .dm_n(dm_n), .df({df1, df0}),
      .fault(~led_ok), .over_temp(over_temp),
      .sdo(emulator_sdo), .out_n(emulator_n), .ef_n(emulator_ef_n), .tf_n(emulator_tf_n)
  );

  wire [16*W-1:0] pin_mv;
  wire [20*W-1:0] pin_ua;
  wire [20*BANKS-1:0] set_ua;
  wire [15:0] vdd_mv = 5000, junction_c = over_temp ? 200 : 25;
  wire [1:0] corner = 1;
  wire [31:0] wake_ps = 7000;
  wire [31:0] timed_errors;
  stpdp05_leds #(.CHANNELS(W)) leds (
      .open(~led_ok), .shorted({W{1'b0}}), .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua)
  );

  stpdp05_timed #(.PART(PART)) timed (
      .clk(clk), .sdi(sdi), .controls({df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_r_n, le}),
      .vdd_mv(vdd_mv), .corner(corner), .wake_ps(wake_ps), .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua),
      .junction_c(junction_c), .sdo(timed_sdo), .out_n(timed_n), .flags(timed_flags), .errors(timed_errors)
  );

  // The named modules' outputs. A flag that a part lacks stays at its pull.
  wire sdo, own_timed_sdo;
  wire [W-1:0] out_on;
  wire [31:0] errors;
  tri0 shutdown, thermal_flag, error_flag, own_timed_shutdown;
  tri1 [W-1:0] out_n;
  tri1 ef_n, tf_n;
`ifdef HAS_OWN_TOPS
  `include "own_tops.vh"
  wire differs = {sdo, out_on, shutdown, thermal_flag, error_flag} !== {core_sdo, core_on, core_flags} ||
      {own_timed_sdo, out_n, own_timed_shutdown, ~tf_n, ~ef_n, errors} !== {timed_sdo, timed_n, timed_flags, timed_errors};
  always @(posedge differs) #1 if (differs) $display("the named modules differ at %0d ps", $time);
`endif

  // The controller sends one word to a chain.
  reg system_clk = 1'b0;
  wire led_clk, led_sdi, led_le, led_oe_n, led_sdo;
  wire [W-1:0] lit;
  wire [31:0] chain_errors;
  initial repeat (2000) #20_000 system_clk = ~system_clk;

  stpdp05_host #(.PART(PART), .CLK_HZ(25_000_000)) host (
      .clk(system_clk), .rst(1'b0), .word_valid(1'b1), .word_ready(), .word(WORD), .brightness(8'd255),
      .detect(1'b0), .busy(), .fault_valid(), .fault_chip(), .fault_word(),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .led_sdo(led_sdo)
  );

  stpdp05_chain #(.PART(PART)) chain (
      .clk(led_clk), .sdi(led_sdi), .le(led_le), .oe_n(led_oe_n), .sdo(led_sdo),
      .open({W{1'b0}}), .shorted({W{1'b0}}), .lit(lit), .errors(chain_errors)
  );

  reg [W-1:0] ever_lit = 0;
  always @(lit) if (^lit !== 1'bx) ever_lit = ever_lit | lit;

  integer step;
  initial begin
    $readmemh("pins.hex", inputs);
    for (step = 0; step < STEPS; step = step + 1) begin
      {led_ok, over_temp, df1, df0, dg_n, dm_n, oe_b_n, oe_g_n, oe_r_n, le, sdi, clk} = inputs[step];
      #2_000_000;
      $display("core %0d %0d %0d", core_sdo, core_on, core_flags);
      $display("emulator %0d %0d %0d", emulator_sdo, ~emulator_n, {core_flags[2], ~emulator_tf_n, ~emulator_ef_n});
      $display("timed %0d %0d %0d", timed_sdo, ~timed_n, timed_flags);
    end
    $display("chain %0d %0d", ever_lit, chain_errors);
    $finish;
  end
endmodule

`default_nettype wire
