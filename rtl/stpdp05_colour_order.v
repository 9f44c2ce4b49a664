`timescale 1ps / 1ps
`default_nettype none

// STP24DP05's wiring between register stages and channels, in both directions.
module stpdp05_colour_order #(
    parameter REV = 5
) (
    input  wire [ 1:0] df,              // {DF1, DF0}
    input  wire [23:0] stages,
    output wire [23:0] data,            // stages, as {B8..B1, G8..G1, R8..R1}
    input  wire [23:0] status,
    output wire [23:0] status_stages
);
  genvar i;
  generate
    for (i = 0; i < 8; i = i + 1) begin : g_led
      // The three stages that serve LED i, from SDI toward SDO.
      localparam NEAR = REV == 4 ? 3 * i : i;
      localparam STEP = REV == 4 ? 1 : 8;

      wire near = stages[NEAR], middle = stages[NEAR+STEP], far = stages[NEAR+2*STEP];
      wire r = status[i], g = status[8+i], b = status[16+i];

      assign {data[i], data[8+i], data[16+i]} =
          df == 2'b01 ? {near, middle, far} :
          df == 2'b10 ? {middle, far, near} :
          df == 2'b11 ? {far, middle, near} :
          REV == 4    ? {far, near, middle} : {middle, near, far};

      assign {status_stages[NEAR], status_stages[NEAR+STEP], status_stages[NEAR+2*STEP]} =
          df == 2'b01 ? {r, g, b} :
          df == 2'b10 ? {b, r, g} :
          df == 2'b11 ? {b, g, r} :
          REV == 4    ? {g, b, r} : {g, r, b};
    end
  endgenerate
endmodule

`default_nettype wire
