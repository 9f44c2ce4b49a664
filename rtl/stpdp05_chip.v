`timescale 1ps / 1ps
`default_nettype none

// Any part of the family behind one set of ports. A part ignores the pins that it lacks.
module stpdp05_chip #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16  // derived
) (
    input  wire                clk,
    input  wire                sdi,
    input  wire                le,
    input  wire [         2:0] oe_n,   // {B, G, R}; bit 0 alone on 16 channels
    input  wire                dm_n,
    input  wire [         1:0] df,
    input  wire [CHANNELS-1:0] led_ok,
    input  wire                over_temp,
    output wire                sdo,
    output wire [CHANNELS-1:0] out_on,
    output wire [         2:0] flags   // {shutdown, thermal, error}
);
  generate
    if (CHANNELS == 24) begin : g_24
      stp24dp05 #(.REV(PART == "stp24dp05-r4" ? 4 : 5)) core (
          .clk(clk), .sdi(sdi), .le(le), .oe_r_n(oe_n[0]), .oe_g_n(oe_n[1]), .oe_b_n(oe_n[2]),
          .dm_n(dm_n), .df0(df[0]), .df1(df[1]), .led_ok(led_ok), .over_temp(over_temp),
          .sdo(sdo), .out_on(out_on), .error_flag(flags[0]), .thermal_flag(flags[1])
      );
      assign flags[2] = 1'b0;
    end else begin : g_16
      wire [4:0] unused_pins = {oe_n[2:1], dm_n, df};
      assign flags[1:0] = 2'b00;

      if (PART == "stp16dpps05") begin : g_saving
        stp16dpps05 core (
            .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n[0]), .led_ok(led_ok), .over_temp(over_temp),
            .sdo(sdo), .out_on(out_on), .shutdown(flags[2])
        );
      end else if (PART == "stp16dp05" || PART == "stp16dp05-r4" || PART == "stp16dp05-r3" ||
                   PART == "stp16dp05-r1") begin : g_plain
        stp16dp05 #(.REV(PART == "stp16dp05-r1" ? 1 : 7)) core (
            .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n[0]), .led_ok(led_ok), .over_temp(over_temp),
            .sdo(sdo), .out_on(out_on)
        );
        assign flags[2] = 1'b0;
      end else begin : g_unknown
        // Verilog-2005 has no $error: a missing module stops elaboration, and its name is the message.
        stpdp05_error_PART_is_not_a_known_profile stop ();
      end
    end
  endgenerate
endmodule

`default_nettype wire
