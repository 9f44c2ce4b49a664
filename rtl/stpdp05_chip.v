`timescale 1ps / 1ps
`default_nettype none

// The one core: any part of the family behind one set of ports. A part ignores the pins that it lacks.
// `make generate` writes the lines that say so, from the part tables.
module stpdp05_chip #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16  // generated
) (
    input  wire                clk,
    input  wire                sdi,
    input  wire                le,
    input  wire [         2:0] oe_n,   // {B, G, R}; bit 0 alone on a part without colours
    input  wire                dm_n,
    input  wire [         1:0] df,
    input  wire [CHANNELS-1:0] led_ok,
    input  wire                over_temp,
    output wire                sdo,
    output wire [CHANNELS-1:0] out_on,
    output wire [         2:0] flags   // {shutdown, thermal, error}
);
  // COLOUR_REV is the edition whose colour orders apply. With FALLING_SDO, SDO moves on the falling clock edge.
  // EF and TF are the error and the thermal flag. EF is low in a detection window, or with EF_NEEDS_FAULT only if
  // that finds a fault. DM forces detection mode, and DF chooses the colour order.
  localparam IS_A_PROFILE = PART == "stp16dp05" || PART == "stp16dp05-r4" || PART == "stp16dp05-r3" ||
      PART == "stp16dp05-r1" || PART == "stp16dpps05" || PART == "stp24dp05" ||
      PART == "stp24dp05-r4";  // generated
  localparam BANKS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 3 : 1;  // generated
  localparam COLOUR_REV = PART == "stp24dp05" ? 5 : PART == "stp24dp05-r4" ? 4 : 0;  // generated
  localparam FALLING_SDO = PART == "stp16dp05-r1";  // generated
  localparam POWER_SAVING = PART == "stp16dpps05";  // generated
  localparam EF_NEEDS_FAULT = PART == "stp24dp05-r4";  // generated
  localparam HAS_COLOURS = BANKS > 1;  // and with them DM, DF, EF and TF

  wire detecting, load, hold;
  wire [CHANNELS-1:0] stages, status_stages;  // from SDI to SDO
  wire [CHANNELS-1:0] data, latched, enable;  // by channel
  // A channel that is not sinking reads as faulty.
  wire [CHANNELS-1:0] status = led_ok & out_on;

  stpdp05_sequencer sequencer (
      .clk(clk), .le(le), .oe_n(oe_n[0]), .dm_n(HAS_COLOURS ? dm_n : 1'b1),
      .detecting(detecting), .load(load), .hold(hold)
  );

  stpdp05_register #(.WIDTH(CHANNELS)) register (
      .clk(clk), .sdi(sdi), .load(load), .hold(hold), .status(status_stages), .stages(stages)
  );

  stpdp05_latch #(.WIDTH(CHANNELS)) latch (.le(le), .d(data), .enable(enable), .q(latched), .on(out_on));

  generate
    // Verilog-2005 has no $error: a missing module stops elaboration, and its name is the message.
    if (!IS_A_PROFILE) begin : g_unknown
      stpdp05_error_PART_is_not_a_known_profile stop ();
    end

    if (HAS_COLOURS) begin : g_colours
      assign enable = ~{{8{oe_n[2]}}, {8{oe_n[1]}}, {8{oe_n[0]}}} & {CHANNELS{~over_temp}};
      stpdp05_colour_order #(.REV(COLOUR_REV)) order (
          .df(df), .stages(stages), .data(data), .status(status), .status_stages(status_stages)
      );
    end else begin : g_one_bank
      wire [3:0] unused_pins = {oe_n[2:1], df};
      assign enable        = {CHANNELS{~oe_n[0] & ~over_temp}};
      assign data          = stages;
      assign status_stages = status;
    end

    if (FALLING_SDO) begin : g_falling
      reg sdo_q = 1'b0;
      always @(negedge clk) sdo_q <= stages[CHANNELS-1];
      assign sdo = sdo_q;
    end else begin : g_rising
      assign sdo = stages[CHANNELS-1];
    end
  endgenerate

  wire may_flag = EF_NEEDS_FAULT ? |(out_on & ~led_ok) : 1'b1;
  wire error_flag = HAS_COLOURS ? detecting & ~oe_n[0] & may_flag : 1'b0;
  wire thermal_flag = HAS_COLOURS ? over_temp : 1'b0;
  wire shutdown = POWER_SAVING ? latched == 0 : 1'b0;
  assign flags = {shutdown, thermal_flag, error_flag};
endmodule

`default_nettype wire
