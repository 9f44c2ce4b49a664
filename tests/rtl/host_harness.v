`timescale 1ps / 1ps
`default_nettype none

// The controller in front of a chain of timed chips.
module host_harness #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHIPS = 1,
    parameter CLK_HZ = 60_000_000,
    parameter VDD_MV = 3300,
    parameter [1:0] DF = 2'b11,
    parameter CHANNELS = 16
);
  localparam BANKS = CHANNELS == 24 ? 3 : 1;
  localparam [63:0] PERIOD = (64'd1_000_000_000_000 + CLK_HZ - 1) / CLK_HZ;

  reg clk = 1'b0, rst = 1'b0, word_valid = 1'b0, detect = 1'b0;
  reg [CHANNELS-1:0] word = 0;
  reg [7:0] brightness = 8'd255;
  reg [1:0] corner = 2'd0;
  reg [CHIPS*CHANNELS-1:0] open = 0;
  wire word_ready, busy, fault_valid, led_clk, led_sdi, led_le, led_oe_n;
  wire [8:0] fault_chip;
  wire [CHANNELS-1:0] fault_word;
  wire [CHIPS:0] serial;
  wire [CHIPS*CHANNELS-1:0] lit;
  wire [32*CHIPS-1:0] errors;

  always begin
    #(PERIOD / 2) clk = 1'b1;
    #(PERIOD - PERIOD / 2) clk = 1'b0;
  end

  stpdp05_host #(.PART(PART), .CHIPS(CHIPS), .CLK_HZ(CLK_HZ), .VDD_MV(VDD_MV), .DF(DF)) host (
      .clk(clk), .rst(rst), .word_valid(word_valid), .word_ready(word_ready), .word(word),
      .brightness(brightness), .detect(detect), .busy(busy),
      .fault_valid(fault_valid), .fault_chip(fault_chip), .fault_word(fault_word),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .led_sdo(serial[CHIPS])
  );

  assign serial[0] = led_sdi;

  genvar k;
  generate
    for (k = 0; k < CHIPS; k = k + 1) begin : stage
      tri1 [CHANNELS-1:0] out_n;
      wire [16*CHANNELS-1:0] pin_mv;
      wire [20*CHANNELS-1:0] pin_ua;
      wire [20*BANKS-1:0] set_ua;
      assign lit[k*CHANNELS+:CHANNELS] = ~out_n;

      stpdp05_leds #(.CHANNELS(CHANNELS)) leds (
          .open(open[k*CHANNELS+:CHANNELS]), .shorted({CHANNELS{1'b0}}),
          .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua)
      );
      stpdp05_timed #(.PART(PART), .CASCADED(k > 0), .CHANNELS(CHANNELS), .BANKS(BANKS)) chip (
          .clk(led_clk), .sdi(serial[k]), .controls({DF, 2'b11, {3{led_oe_n}}, led_le}),
          .vdd_mv(VDD_MV[15:0]), .corner(corner),
          .wake_ps(32'd0), .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(16'd25),
          .sdo(serial[k+1]), .out_n(out_n), .flags(), .errors(errors[32*k+:32])
      );
    end
  endgenerate
endmodule

`default_nettype wire
