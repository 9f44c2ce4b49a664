`timescale 1ps / 1ps
`default_nettype none

// A chain of timed chips with their LEDs, for a plain Verilog bench. Chip 1 is nearest the host, and has the
// low bits of each mask. Within an STP24DP05 they are {B8..B1, G8..G1, R8..R1}.
module stpdp05_chain #(
    parameter [8*16-1:0] PART = "stp16dp05",
    parameter CHIPS = 1,
    parameter VDD_MV = 3300,
    parameter CORNER = 0,        // of the delays: 0 max, 1 typ, 2 min
    parameter [1:0] DF = 2'b11,  // STP24DP05's {DF1, DF0} straps
    parameter CHANNELS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 24 : 16  // generated
) (
    input  wire                      clk,
    input  wire                      sdi,
`ifdef VERILATOR  // it has no Z, so the pulls must sit on the ports
    input  tri0                      le,
    input  tri1                      oe_n,
`else
    input  wire                      le,
    input  wire                      oe_n,     // to all three OE pins of an STP24DP05
`endif
    output wire                      sdo,      // of the last chip
    input  wire [CHIPS*CHANNELS-1:0] open,     // 1 breaks that channel's line
    input  wire [CHIPS*CHANNELS-1:0] shorted,  // 1 shorts its LED
    output wire [CHIPS*CHANNELS-1:0] lit,      // 1 while the chip has that channel on, whatever its LED
    output wire [              31:0] errors    // datasheet violations so far, summed over the chips
);
  localparam BANKS = PART == "stp24dp05" || PART == "stp24dp05-r4" ? 3 : 1;  // generated
  localparam [15:0] ROOM_TEMPERATURE = 16'd25;

  // Verilog-2005 has no $error: a missing module stops elaboration, and its name is the message.
  generate
    if (CHIPS < 1 || CHIPS > 256) begin : g_chips
      stpdp05_error_CHIPS_must_be_1_to_256 stop ();
    end else if (VDD_MV < 3000 || VDD_MV > 5500) begin : g_supply
      stpdp05_error_VDD_MV_must_be_3000_to_5500 stop ();
    end else if (CORNER < 0 || CORNER > 2) begin : g_corner
      stpdp05_error_CORNER_must_be_0_1_or_2 stop ();
    end
  endgenerate

  genvar k;
  generate
    for (k = 0; k < CHIPS; k = k + 1) begin : stage
      wire serial_in, serial_out;
      wire [31:0] own_errors, errors_so_far;
      if (k == 0) begin : g_first
        assign {serial_in, errors_so_far} = {sdi, own_errors};
      end else begin : g_later
        assign serial_in     = stage[k-1].serial_out;
        assign errors_so_far = stage[k-1].errors_so_far + own_errors;
      end

      tri1 [CHANNELS-1:0] out_n;
      wire [16*CHANNELS-1:0] pin_mv;
      wire [20*CHANNELS-1:0] pin_ua;
      wire [20*BANKS-1:0] set_ua;
      wire [2:0] unused_flags;
      assign lit[k*CHANNELS+:CHANNELS] = ~out_n;

      stpdp05_leds #(.CHANNELS(CHANNELS), .BANKS(BANKS)) leds (
          .open(open[k*CHANNELS+:CHANNELS]), .shorted(shorted[k*CHANNELS+:CHANNELS]),
          .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua)
      );

      stpdp05_timed #(.PART(PART), .CASCADED(k > 0), .CHIPS(CHIPS)) chip (
          .clk(clk), .sdi(serial_in), .controls({DF, 2'b11, {3{oe_n}}, le}),
          .vdd_mv(VDD_MV[15:0]), .corner(CORNER[1:0]), .wake_ps(32'd0),
          .pin_mv(pin_mv), .pin_ua(pin_ua), .set_ua(set_ua), .junction_c(ROOM_TEMPERATURE),
          .sdo(serial_out), .out_n(out_n), .flags(unused_flags), .errors(own_errors)
      );
    end
  endgenerate

  assign {sdo, errors} = {stage[CHIPS-1].serial_out, stage[CHIPS-1].errors_so_far};

  // Call it as a test ends, before you read `errors`. It judges what was begun and never took effect.
  task conclude;
    stage[0].chip.conclude;
  endtask
endmodule

`default_nettype wire
