`timescale 1ps / 1ps
`default_nettype none

// Self-test: the controller wired to the emulator inside the FPGA. The button makes channel 5
// faulty. Green: the last detection found nothing. Red: it found a fault.
module selftest_top #(
    parameter CLK_HZ = 12_000_000,
    parameter STEP_BITS = 20
) (
    input  wire        clk,
    input  wire        button_n,
    output wire        red_n,
    output wire        green_n,
    output wire [15:0] out_n      // open drain: the running light
);
  wire led_clk, led_sdi, led_le, led_oe_n, led_sdo, unused_ef, unused_tf;

  reg [1:0] pressed_q = 2'b00;
  always @(posedge clk) pressed_q <= {pressed_q[0], ~button_n};

  host_top #(.CLK_HZ(CLK_HZ), .STEP_BITS(STEP_BITS)) host (
      .clk(clk), .button_n(1'b1), .red_n(red_n), .green_n(green_n),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n), .led_sdo(led_sdo)
  );

  stpdp05_emulator emulator (
      .clk(led_clk), .sdi(led_sdi), .le(led_le), .oe_n({2'b11, led_oe_n}), .dm_n(1'b1), .df(2'b11),
      .fault({10'd0, pressed_q[1], 5'd0}), .over_temp(1'b0),
      .sdo(led_sdo), .out_n(out_n), .ef_n(unused_ef), .tf_n(unused_tf)
  );
endmodule

`default_nettype wire
