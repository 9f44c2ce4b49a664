// What the datasheets say of one chip, for any waveform on its pins: CLK and LE are free, unrelated clocks.
// The wires named `seen_` are connected to the chip's own state after flattening.
module chip_properties #(
    parameter PART = 0,  // 0 STP16DP05, 1 STP16DPPS05, 2 STP24DP05, or a part with that logic
    parameter [8*16-1:0] NAME = "",
    parameter REV = 7,
    parameter W = PART == 2 ? 24 : 16
) (
    input clk, sdi, le, oe_r_n, oe_g_n, oe_b_n, dm_pin_n, df0, df1, over_temp,
    input [W-1:0] led_ok
);
  wire sdo, shutdown, error_flag, thermal_flag;
  wire [W-1:0] out_on;
  wire oe_n = oe_r_n, dm_n = PART == 2 ? dm_pin_n : 1'b1;

`ifdef STP24DP05
  stp24dp05 #(.REV(REV)) dut (.*);
`elsif STP16DPPS05
  stp16dpps05 dut (.*);
`elsif STP16DP05
  stp16dp05 #(.REV(REV)) dut (.*);
`else
  stpdp05_chip #(.PART(NAME)) dut (
      .oe_n({oe_b_n, oe_g_n, oe_r_n}), .dm_n(dm_pin_n), .df({df1, df0}), .flags({shutdown, thermal_flag, error_flag}), .*
  );
`endif

  (* keep *) wire [W-1:0] seen_stages, seen_held;
  (* keep *) wire [3:0] seen_oe_low, seen_le_low;
  (* keep *) wire seen_entered, seen_loaded, seen_opened, seen_closed;

  // STP24DP05, table 14: the colours from SDI toward SDO. Rev 4 interleaves them; rev 5 has a byte each.
  function automatic [4:0] channel_of(input [4:0] stage, input df0, input df1);
    reg [23:0] order;
    reg [7:0] colour;
    begin
      order  = df0 ? (df1 ? "BGR" : "RGB") : df1 ? "BRG" : REV == 4 ? "GBR" : "GRB";
      colour = order >> 8 * (2 - (REV == 4 ? stage % 3 : stage / 8));
      channel_of = PART != 2 ? stage : (colour == "R" ? 0 : colour == "G" ? 8 : 16) + (REV == 4 ? stage / 3 : stage % 8);
    end
  endfunction

  wire [W-1:0] enabled = over_temp ? 0 : PART == 2 ? ~{{8{oe_b_n}}, {8{oe_g_n}}, {8{oe_r_n}}} : {W{!oe_n}};

  // An edge acts on the levels of the step before it.
  reg started = 0, clk_was = 1, sdi_was, le_was = 0, oe_was, dm_was, df0_was, df1_was, sdo_was = 0;
  reg [W-1:0] good_was, stages_was = 0;
  always @($global_clock) begin
    {started, clk_was, sdi_was, le_was, oe_was, dm_was} <= {1'b1, clk, sdi, le, oe_n, dm_n};
    {df0_was, df1_was, sdo_was, stages_was} <= {df0, df1, sdo, seen_stages};
    good_was <= led_ok & out_on;
  end
  wire rose = clk && !clk_was, fell = started && !clk && clk_was;

  // The keys, as their tables print them. Until a pin has been sampled, its place holds a dash.
  reg [39:0] oe_row_was = "-----", le_row_was = "-----";
  reg mode_was = 0, loaded_was = 0;
  wire [39:0] oe_row = rose ? {oe_row_was[31:0], oe_was ? "H" : "L"} : oe_row_was;
  wire [39:0] le_row = rose ? {le_row_was[31:0], le_was ? "H" : "L"} : le_row_was;
  wire enters = rose && oe_row == "HLHHH" && le_row == "LLLHL";
  wire resumes = rose && oe_row == "HLHHH" && le_row == "LLLLL";
  wire mode = enters || mode_was && !resumes;
  wire loads = rose && (mode_was || !dm_was) && oe_row[15:0] == "LL";
  wire holds = rose && loaded_was && oe_was;
  wire shifts = rose && !loads && !holds;
  wire loaded = rose ? loads : loaded_was;
  always @($global_clock) {oe_row_was, le_row_was, mode_was, loaded_was} <= {oe_row, le_row, mode, loaded};

  // Follow any one bit, from SDI or from a status load, until it has left by SDO.
  (* anyseq *) wire pick;
  (* anyseq *) wire [4:0] picked_stage;
  reg tracking_was = 0, bit_was, status_was;
  reg [4:0] place_was = 0;
  wire from_sdi = pick && shifts, from_status = pick && loads;
  wire tracking = from_sdi || from_status || tracking_was && !loads && !(shifts && place_was == W - 1);
  wire [4:0] place = from_sdi ? 0 : from_status ? picked_stage : tracking ? place_was + shifts : 0;
  wire the_bit = from_sdi ? sdi_was : from_status ? good_was[channel_of(picked_stage, df0_was, df1_was)] : bit_was;
  wire is_status = from_status || status_was && !from_sdi;
  always @($global_clock) {tracking_was, place_was, bit_was, status_was} <= {tracking, place, the_bit, is_status};

  // What the latch saw when LE was last high.
  reg [W-1:0] through, latched_was = 0;
  integer stage;
  always @* begin
    through = 0;
    for (stage = 0; stage < W; stage = stage + 1) through[channel_of(stage, df0, df1)] = seen_stages[stage];
  end
  wire [W-1:0] latched = le ? through : latched_was;
  always @($global_clock) latched_was <= latched;

  wire [4:0] channel = channel_of(place, df0, df1);
  wire at_sdo = tracking && place == W - 1 && (REV != 1 || PART != 0 || fell);
  wire window = (mode || !dm_n) && !oe_n;

  always @* begin
    assume (picked_stage < W);

    if (tracking && !is_status) shifting : assert (seen_stages[place] == the_bit);
    if (tracking && is_status) status_load : assert (seen_stages[place] == the_bit);
    if (at_sdo) serial_out : assert (sdo == the_bit);
    if (!(PART == 0 && REV == 1 ? fell : rose)) sdo_edge : assert (sdo == sdo_was);
    if (!rose || holds) register_still : assert (seen_stages == stages_was);
    if (tracking && le && enabled[channel]) transparency : assert (out_on[channel] == the_bit);
    if (!le) latch_hold : assert ((out_on & enabled) == (latched_was & enabled));
    blanking : assert ((out_on & ~enabled) == 0);
    mode_keys : assert (seen_entered == mode);
`ifdef STP16DPPS05
    power_saving : assert (shutdown == (latched == 0));
    cover_sleep : cover (shutdown && latched_was != 0);
`endif
`ifdef STP24DP05
    if (le) colour_order : assert ((out_on & enabled) == (through & enabled));
    flags : assert (thermal_flag == over_temp && error_flag == (window && (REV != 4 || (out_on & ~led_ok) != 0)));
    cover_order : cover (le && !df0 && !df1 && out_on != 0);
    cover_flag : cover (error_flag && !dm_n && !mode);
`endif

    cover_shift : cover (tracking && !is_status && place == 3 && the_bit);
    cover_status : cover (at_sdo && is_status && the_bit && mode);
    cover_hold_edge : cover (holds && tracking);
    cover_transparency : cover (tracking && le && rose && out_on[channel]);
    cover_latch_hold : cover (!le && out_on != 0 && latched_was != through);
    cover_blanking : cover (latched != 0 && over_temp && !oe_n);
    cover_resume : cover (resumes && mode_was);
  end

  // What induction needs, and the datasheet does not say.
  integer age;
  always @* begin
    assert (place < W);
    assert (seen_loaded == loaded);
    if (!le) assert (seen_held == latched_was && seen_opened == seen_closed);
    for (age = 0; age < 4; age = age + 1) begin
      assert (seen_oe_low[age] == (oe_row[8*age+:8] == "L") && seen_le_low[age] == (le_row[8*age+:8] == "L"));
      assert (oe_row[8*age+:8] == "-" ? le_row[8*age+:8] == "-" && oe_row[8*age+8+:8] == "-" :
              (oe_row[8*age+:8] == "H" || oe_row[8*age+:8] == "L") &&
              (le_row[8*age+:8] == "H" || le_row[8*age+:8] == "L"));
    end
  end
endmodule
