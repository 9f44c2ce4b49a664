`timescale 1ps / 1ps
`default_nettype none

// A chain of timed chips for cocotb. Python, or the driver below, moves the `host_` registers.
module stpdp05_bench #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHIPS = 1
);
  reg host_clk = 1'b0, host_sdi = 1'b0, host_le = 1'b0;
  reg host_oe_n = 1'b1, host_oe_g_n = 1'b1, host_oe_b_n = 1'b1;
  reg host_dm_n = 1'b1, host_dg_n = 1'b1, host_df0 = 1'b1, host_df1 = 1'b1;
  wire [7:0] controls = {host_df1, host_df0, host_dg_n, host_dm_n, host_oe_b_n, host_oe_g_n, host_oe_n, host_le};
  wire host_sdo = stage[CHIPS-1].sdo;

  reg [15:0] vdd_mv = 16'd3300;
  reg [1:0] corner = 2'd0;
  reg [31:0] skew_ps = 0, wake_ps = 0;
  reg [59:0] set_ua = 0;

  // Frame-level mode: Python hands over programs, and reads what the chips did, through files.
  reg play = 1'b0, played = 1'b0, recording = 1'b0, meddled = 1'b0;
  reg [15:0] words = 0;
  reg [24*CHIPS-1:0] samples = 0;

  stpdp05_bench_recorder recorder ();

  genvar k;
  generate
    for (k = 0; k < CHIPS; k = k + 1) begin : stage
      localparam [31:0] INDEX = k;
      reg [383:0] pin_mv = 0;
      reg [479:0] pin_ua = 0;
      reg [15:0] junction_c = 16'd25;
      wire clk, late_clk, sdi, sdo;
      wire [26:0] outputs;
      wire [319:0] counts;

      if (k == 0) begin : g_first
        assign clk = host_clk, sdi = host_sdi, late_clk = 1'b0;
      end else begin : g_later
        stpdp05_delay trace (
            .rise_ps({32'd0, skew_ps}), .fall_ps({32'd0, skew_ps}),
            .near(skew_ps == 0 ? 1'b0 : stage[k-1].clk), .far(late_clk)
        );
        assign clk = skew_ps == 0 ? host_clk : late_clk, sdi = stage[k-1].sdo;
      end

      stpdp05_bench_chip #(.PART(PART), .CASCADED(k != 0)) chip (
          .clk(clk), .sdi(sdi), .controls(controls), .sdo(sdo), .outputs(outputs), .counts(counts),
          .vdd_mv(vdd_mv), .corner(corner), .wake_ps(wake_ps), .set_ua(set_ua),
          .pin_mv(pin_mv), .pin_ua(pin_ua), .junction_c(junction_c)
      );

      // For Python's monitor. On Icarus it would cost time at every edge, so it rests in frame-level mode.
      reg [37:0] pins;
`ifdef VERILATOR
      always @* pins = {outputs, sdo, controls, sdi, clk};
`else
      initial
        forever begin
          wait (!recording) pins = {outputs, sdo, controls, sdi, clk};
          @(outputs or sdo or controls or sdi or clk or recording);
        end
`endif

      // For frame-level mode: the bits of `pins` that Python cannot know from its programs.
      wire [63:0] entry = {INDEX[25:0], outputs, sdo, 9'd0, late_clk};
      always @(entry) if (recording) recorder.note(entry);
    end
  endgenerate

  // The driver of frame-level mode. stimulus.py describes the words of a program.
  localparam [2:0] STEP = 0, SAMPLE = 1, BURST = 2, HIGH = 3, HOLD = 4, PERIOD = 5;
  // Where each field of a word begins. A step's argument is the pins, and a burst's is its number of clocks.
  localparam KIND = 61, ARGUMENT = 51, SLOW_PINS = ARGUMENT + 3, NEXT_BIT = ARGUMENT - 2;
  // These are arrays because Icarus reaches a word of an array faster than a variable.
  localparam NOW = 0, LAST_STEP = 1, LOW = 6;
  reg [63:0] script[0:4095];
  reg [63:0] word[NOW:LAST_STEP];
  reg [63:0] clock[HIGH:LOW];  // the intervals of a burst
  reg [11:0] place;

  // Python writes no burst with a zero delay.
  // verilator lint_off ZERODLY
  task step;
    begin
      if (word[NOW][KIND+:3] == SAMPLE) samples = {samples[24*CHIPS-2:0], host_sdo};
      {host_le, host_sdi, host_clk} = word[NOW][ARGUMENT+:3];
      if (word[NOW][SLOW_PINS+:7] != word[LAST_STEP][SLOW_PINS+:7])
        {host_df1, host_df0, host_dg_n, host_dm_n, host_oe_b_n, host_oe_g_n, host_oe_n} = word[NOW][SLOW_PINS+:7];
      word[LAST_STEP] = word[NOW];
      if (word[NOW][ARGUMENT-1:0] != 0) #(word[NOW][ARGUMENT-1:0]);
    end
  endtask

  // The usual burst, in which SDI moves as CLK falls.
  task even_burst;
    repeat ({22'd0, word[NOW][ARGUMENT+:10]}) begin
      host_clk = 1'b1;
      #(clock[HIGH]) host_clk = 1'b0;
      host_sdi  = word[NOW][NEXT_BIT];
      word[NOW] = word[NOW] << 1;
      #(clock[LOW]);
    end
  endtask

  task uneven_burst;
    repeat ({22'd0, word[NOW][ARGUMENT+:10]}) begin
      host_clk = 1'b1;
      if (clock[HOLD] > clock[HIGH]) begin
        #(clock[HIGH]) host_clk = 1'b0;
        #(clock[HOLD] - clock[HIGH]) host_sdi = word[NOW][NEXT_BIT];
        #(clock[PERIOD] - clock[HOLD]);
      end else begin
        #(clock[HOLD]) host_sdi = word[NOW][NEXT_BIT];
        #(clock[HIGH] - clock[HOLD]) host_clk = 1'b0;
        #(clock[LOW]);
      end
      word[NOW] = word[NOW] << 1;
    end
  endtask
  // verilator lint_on ZERODLY

  // Python takes the host's pins from its programs, so nothing else may move them between two programs.
  task wait_for_a_program;
    while (play == played) begin
      @(play or controls or host_sdi or host_clk);
      if (recording && play == played && {controls, host_sdi, host_clk} !== word[LAST_STEP][ARGUMENT+:10])
        meddled = 1'b1;
    end
  endtask

  initial
    forever begin
      wait_for_a_program;
      $readmemh("stpdp05-program.hex", script, 0, words - 1);
      place           = 0;
      word[LAST_STEP] = {STEP, controls, 53'd0};
      repeat ({16'd0, words}) begin
        word[NOW] = script[place];
        place     = place + 12'd1;
        case (word[NOW][KIND+:3])
          STEP, SAMPLE: step;
          BURST:
          if (clock[HOLD] == clock[HIGH]) even_burst;
          else uneven_burst;
          default: begin
            clock[word[NOW][KIND+:3]] = {13'd0, word[NOW][ARGUMENT-1:0]};
            clock[LOW]                = clock[PERIOD] - clock[HIGH];
          end
        endcase
      end
      recorder.spill;
      played = play;
    end
endmodule

`default_nettype wire
