`timescale 1ns / 1ps

// Outputs with rare or panel names, beside inputs, inner signals and parameters with common ones.
module directions #(
    parameter ser = 1
) (
    input  wire       clk, sdi, load, blank,
    output wire       sck, sdo, lat,
    output wire       hub_clk, hub_stb, hub_oe,
    output wire [2:0] rgb0, rgb1,
    output wire       A, B,
    output wire       own_clk, own_le, own_oe_n, own_blank,
    output wire [0:3] sel
);
  reg [1:0] row = 2'd0;
  reg own_sdi = 1'b0;
  assign {own_clk, own_le, own_oe_n, own_blank} = {clk, own_sdi, blank, blank};
  assign {sck, sdo, lat, hub_clk, hub_stb, hub_oe} = {clk, sdi, load, clk, load, blank};
  assign {rgb0, rgb1, B, A, sel} = {{6{sdi}}, row, 4'd0};
endmodule
