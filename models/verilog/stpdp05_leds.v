`timescale 1ps / 1ps
`default_nettype none

// One LED on each channel, for benches without Python. Connect the outputs to the timed chip.
// An input that is left open gives no fault.
module stpdp05_leds #(
    parameter CHANNELS = 16,
    parameter [15:0] SUPPLY_MV = 3300,
    parameter [15:0] FORWARD_MV = 2000,
    parameter [19:0] SET_UA = 20000,
    parameter BANKS = CHANNELS == 24 ? 3 : 1  // derived
) (
    input  wire [   CHANNELS-1:0] open,     // open line, or short to ground: no current reaches the pin
    input  wire [   CHANNELS-1:0] shorted,  // shorted LED, or short to the supply: all of it is on the pin
    output wire [16*CHANNELS-1:0] pin_mv,
    output wire [20*CHANNELS-1:0] pin_ua,
    output wire [   20*BANKS-1:0] set_ua
);
  localparam [15:0] HEALTHY_MV = SUPPLY_MV > FORWARD_MV ? SUPPLY_MV - FORWARD_MV : 16'd0;

  assign set_ua = {BANKS{SET_UA}};

  genvar i;
  generate
    for (i = 0; i < CHANNELS; i = i + 1) begin : g_channel
      wire [15:0] mv = open[i] === 1'b1 ? 16'd0 : shorted[i] === 1'b1 ? SUPPLY_MV : HEALTHY_MV;
      assign pin_mv[16*i+:16] = mv;
      assign pin_ua[20*i+:20] = mv == 16'd0 ? 20'd0 : SET_UA;
    end
  endgenerate
endmodule

`default_nettype wire
