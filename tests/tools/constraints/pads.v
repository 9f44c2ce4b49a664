// The synthesized controller, with a buffer at each of the chip's pins. The test sets their delays.
module pads (clk, rst, word_valid, word, brightness, detect, led_clk, led_sdi, led_le, led_oe_n, led_sdo);
  input clk, rst, word_valid, detect, led_sdo;
  input [15:0] word;
  input [7:0] brightness;
  output led_clk, led_sdi, led_le, led_oe_n;
  wire inner_clk, inner_sdi, inner_le, inner_oe_n, inner_sdo;

  host_netlist host (
      .clk(clk), .rst(rst), .word_valid(word_valid), .word(word), .brightness(brightness), .detect(detect),
      .led_clk(inner_clk), .led_sdi(inner_sdi), .led_le(inner_le), .led_oe_n(inner_oe_n), .led_sdo(inner_sdo)
  );

  BUF pad_clk (.A(inner_clk), .Y(led_clk));
  BUF pad_sdi (.A(inner_sdi), .Y(led_sdi));
  BUF pad_le (.A(inner_le), .Y(led_le));
  BUF pad_oe_n (.A(inner_oe_n), .Y(led_oe_n));
  BUF pad_sdo (.A(led_sdo), .Y(inner_sdo));
endmodule
