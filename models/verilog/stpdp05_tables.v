`timescale 1ps / 1ps
`default_nettype none

// Generated from models/stpdp05/parts by `make generate`. Do not edit. Times are in ps.
module stpdp05_tables #(
    parameter [8*16-1:0] PART = "stp16dp05"
) (
    input  wire [15:0] vdd_mv,
    input  wire [ 1:0] corner,
    output wire [63:0] f_clk, t_wclk, t_wlat, t_wen, t_setup_d, t_hold_d, t_setup_l, cascade_hold,
    output wire [63:0] t_plh1, t_plh2, t_plh3, t_plh, t_phl1, t_phl2, t_phl3, t_phl,
    output wire [63:0] stagger_ps, flag_ps, settle_ps, key_patience_ps, open_permille, short_mv,
    output wire [15:0] shutdown_c, release_c
);
  // An unknown supply or corner gives the slowest figures.
  wire at_5v = (vdd_mv >= 16'd5000) === 1'b1;

  function [63:0] pick(input [1:0] which, input [63:0] max, input [63:0] typ, input [63:0] min);
    pick = which === 2'd1 ? typ : which === 2'd2 ? min : max;
  endfunction

  assign flag_ps = 10000;
  assign settle_ps = 1000000;
  assign key_patience_ps = 1000000;
  assign shutdown_c = 170;
  assign release_c = 155;

  generate
    if (PART == "stp16dp05") begin : g_stp16dp05
      assign f_clk = 33334;
      assign t_wclk = 8000;
      assign t_wlat = 6000;
      assign t_wen = 100000;
      assign t_setup_d = 10000;
      assign t_hold_d = 5000;
      assign t_setup_l = 10000;
      assign cascade_hold = at_5v ? 5000 : 5000;
      assign t_plh1 = at_5v ? pick(corner, 30000, 20000, 20000) : pick(corner, 65000, 40000, 40000);
      assign t_plh2 = at_5v ? pick(corner, 47000, 32000, 32000) : pick(corner, 77000, 51000, 51000);
      assign t_plh3 = at_5v ? pick(corner, 41000, 27000, 27000) : pick(corner, 77000, 49000, 49000);
      assign t_plh = at_5v ? pick(corner, 21500, 14500, 14500) : pick(corner, 32000, 21500, 21500);
      assign t_phl1 = at_5v ? pick(corner, 14500, 11000, 11000) : pick(corner, 25000, 15000, 15000);
      assign t_phl2 = at_5v ? pick(corner, 12500, 9000, 9000) : pick(corner, 20000, 13000, 13000);
      assign t_phl3 = at_5v ? pick(corner, 12000, 8500, 8500) : pick(corner, 18000, 11500, 11500);
      assign t_phl = at_5v ? pick(corner, 25000, 17500, 17500) : pick(corner, 38000, 25500, 25500);
      assign stagger_ps = 0;
      assign open_permille = 500;
      assign short_mv = 2300;
    end else if (PART == "stp16dp05-r4") begin : g_stp16dp05_r4
      assign f_clk = 33334;
      assign t_wclk = 20000;
      assign t_wlat = 20000;
      assign t_wen = 200000;
      assign t_setup_d = 20000;
      assign t_hold_d = 15000;
      assign t_setup_l = 15000;
      assign cascade_hold = at_5v ? 8000 : 14000;
      assign t_plh1 = at_5v ? pick(corner, 65000, 45000, 45000) : pick(corner, 105000, 70000, 70000);
      assign t_plh2 = at_5v ? pick(corner, 60000, 41000, 41000) : pick(corner, 90000, 61000, 61000);
      assign t_plh3 = at_5v ? pick(corner, 70000, 50000, 50000) : pick(corner, 105000, 69000, 69000);
      assign t_plh = at_5v ? pick(corner, 12000, 8000, 8000) : pick(corner, 20000, 14000, 14000);
      assign t_phl1 = at_5v ? pick(corner, 35000, 23000, 23000) : pick(corner, 50000, 34000, 34000);
      assign t_phl2 = at_5v ? pick(corner, 32000, 22000, 22000) : pick(corner, 40000, 27000, 27000);
      assign t_phl3 = at_5v ? pick(corner, 30000, 20000, 20000) : pick(corner, 35000, 23000, 23000);
      assign t_phl = at_5v ? pick(corner, 15000, 9000, 9000) : pick(corner, 25000, 15000, 15000);
      assign stagger_ps = 0;
      assign open_permille = 500;
      assign short_mv = 2300;
    end else if (PART == "stp16dp05-r3") begin : g_stp16dp05_r3
      assign f_clk = 33334;
      assign t_wclk = 20000;
      assign t_wlat = 20000;
      assign t_wen = 200000;
      assign t_setup_d = 20000;
      assign t_hold_d = 15000;
      assign t_setup_l = 15000;
      assign cascade_hold = at_5v ? 8000 : 14000;
      assign t_plh1 = at_5v ? pick(corner, 65000, 45000, 45000) : pick(corner, 105000, 70000, 70000);
      assign t_plh2 = at_5v ? pick(corner, 60000, 41000, 41000) : pick(corner, 90000, 61000, 61000);
      assign t_plh3 = at_5v ? pick(corner, 70000, 50000, 50000) : pick(corner, 105000, 69000, 69000);
      assign t_plh = at_5v ? pick(corner, 12000, 8000, 8000) : pick(corner, 20000, 14000, 14000);
      assign t_phl1 = at_5v ? pick(corner, 35000, 23000, 23000) : pick(corner, 50000, 34000, 34000);
      assign t_phl2 = at_5v ? pick(corner, 32000, 22000, 22000) : pick(corner, 40000, 27000, 27000);
      assign t_phl3 = at_5v ? pick(corner, 30000, 20000, 20000) : pick(corner, 35000, 23000, 23000);
      assign t_phl = at_5v ? pick(corner, 15000, 9000, 9000) : pick(corner, 25000, 15000, 15000);
      assign stagger_ps = 0;
      assign open_permille = 500;
      assign short_mv = 2300;
    end else if (PART == "stp16dp05-r1") begin : g_stp16dp05_r1
      assign f_clk = 40000;
      assign t_wclk = 20000;
      assign t_wlat = 20000;
      assign t_wen = 200000;
      assign t_setup_d = 20000;
      assign t_hold_d = 15000;
      assign t_setup_l = 15000;
      assign cascade_hold = at_5v ? 15000 : 15000;
      assign t_plh1 = at_5v ? pick(corner, 65000, 45000, 45000) : pick(corner, 105000, 70000, 70000);
      assign t_plh2 = at_5v ? pick(corner, 60000, 41000, 41000) : pick(corner, 90000, 61000, 61000);
      assign t_plh3 = at_5v ? pick(corner, 70000, 50000, 50000) : pick(corner, 105000, 69000, 69000);
      assign t_plh = at_5v ? pick(corner, 12000, 8000, 8000) : pick(corner, 20000, 14000, 14000);
      assign t_phl1 = at_5v ? pick(corner, 35000, 23000, 23000) : pick(corner, 50000, 34000, 34000);
      assign t_phl2 = at_5v ? pick(corner, 32000, 22000, 22000) : pick(corner, 40000, 27000, 27000);
      assign t_phl3 = at_5v ? pick(corner, 30000, 20000, 20000) : pick(corner, 35000, 23000, 23000);
      assign t_phl = at_5v ? pick(corner, 15000, 9000, 9000) : pick(corner, 25000, 15000, 15000);
      assign stagger_ps = 0;
      assign open_permille = 500;
      assign short_mv = 2300;
    end else if (PART == "stp16dpps05") begin : g_stp16dpps05
      assign f_clk = 33334;
      assign t_wclk = 10000;
      assign t_wlat = 20000;
      assign t_wen = 100000;
      assign t_setup_d = 8000;
      assign t_hold_d = 5000;
      assign t_setup_l = 8000;
      assign cascade_hold = at_5v ? 5000 : 5000;
      assign t_plh1 = at_5v ? pick(corner, 46500, 32000, 32000) : pick(corner, 86500, 53500, 53500);
      assign t_plh2 = at_5v ? pick(corner, 43000, 30000, 30000) : pick(corner, 75500, 48000, 48000);
      assign t_plh3 = at_5v ? pick(corner, 62000, 43000, 43000) : pick(corner, 118000, 71500, 71500);
      assign t_plh = at_5v ? pick(corner, 21000, 15000, 11000) : pick(corner, 31000, 21000, 15000);
      assign t_phl1 = at_5v ? pick(corner, 30500, 22000, 22000) : pick(corner, 39000, 27500, 27500);
      assign t_phl2 = at_5v ? pick(corner, 11500, 8000, 8000) : pick(corner, 17500, 11500, 11500);
      assign t_phl3 = at_5v ? pick(corner, 28500, 21000, 21000) : pick(corner, 33500, 24000, 24000);
      assign t_phl = at_5v ? pick(corner, 25000, 17000, 12500) : pick(corner, 36000, 24000, 17500);
      assign stagger_ps = 0;
      assign open_permille = 500;
      assign short_mv = 2450;
    end else if (PART == "stp24dp05") begin : g_stp24dp05
      assign f_clk = 40000;
      assign t_wclk = 15000;
      assign t_wlat = 15000;
      assign t_wen = 150000;
      assign t_setup_d = 15000;
      assign t_hold_d = 5000;
      assign t_setup_l = 10000;
      assign cascade_hold = at_5v ? 5000 : 5000;
      assign t_plh1 = at_5v ? pick(corner, 60000, 38000, 38000) : pick(corner, 100000, 62000, 62000);
      assign t_plh2 = at_5v ? pick(corner, 60000, 44000, 44000) : pick(corner, 107000, 67000, 67000);
      assign t_plh3 = at_5v ? pick(corner, 45000, 38000, 38000) : pick(corner, 83000, 65000, 65000);
      assign t_plh = at_5v ? pick(corner, 23000, 14000, 9000) : pick(corner, 36000, 22000, 14000);
      assign t_phl1 = at_5v ? pick(corner, 50000, 39000, 39000) : pick(corner, 70000, 46000, 46000);
      assign t_phl2 = at_5v ? pick(corner, 55000, 46000, 46000) : pick(corner, 76000, 51000, 51000);
      assign t_phl3 = at_5v ? pick(corner, 39000, 33000, 33000) : pick(corner, 45000, 41000, 41000);
      assign t_phl = at_5v ? pick(corner, 24000, 15000, 9000) : pick(corner, 38000, 24000, 15000);
      assign stagger_ps = 30000;
      assign open_permille = 375;
      assign short_mv = 2500;
    end else if (PART == "stp24dp05-r4") begin : g_stp24dp05_r4
      assign f_clk = 40000;
      assign t_wclk = 15000;
      assign t_wlat = 15000;
      assign t_wen = 150000;
      assign t_setup_d = 15000;
      assign t_hold_d = 5000;
      assign t_setup_l = 10000;
      assign cascade_hold = at_5v ? 5000 : 5000;
      assign t_plh1 = at_5v ? pick(corner, 60000, 38000, 38000) : pick(corner, 100000, 62000, 62000);
      assign t_plh2 = at_5v ? pick(corner, 60000, 44000, 44000) : pick(corner, 107000, 67000, 67000);
      assign t_plh3 = at_5v ? pick(corner, 45000, 38000, 38000) : pick(corner, 83000, 65000, 65000);
      assign t_plh = at_5v ? pick(corner, 23000, 14000, 9000) : pick(corner, 36000, 22000, 14000);
      assign t_phl1 = at_5v ? pick(corner, 50000, 39000, 39000) : pick(corner, 70000, 46000, 46000);
      assign t_phl2 = at_5v ? pick(corner, 55000, 46000, 46000) : pick(corner, 76000, 51000, 51000);
      assign t_phl3 = at_5v ? pick(corner, 39000, 33000, 33000) : pick(corner, 45000, 41000, 41000);
      assign t_phl = at_5v ? pick(corner, 24000, 15000, 9000) : pick(corner, 38000, 24000, 15000);
      assign stagger_ps = 30000;
      assign open_permille = 375;
      assign short_mv = 2500;
    end
  endgenerate
endmodule

`default_nettype wire
