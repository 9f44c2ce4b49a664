// The controller beside one of its mutants, on the same inputs. `differs` is never high if they are equivalent.
// A fault word and its chip count only while they are valid.
module host_miter (
    input         clk, rst, word_valid, detect, led_sdo,
    input  [15:0] word,
    input  [ 7:0] brightness,
    output        differs
);
  wire [6:0] always_seen[0:1];
  wire [24:0] fault[0:1];

  host_original original (
      .clk(clk), .rst(rst), .word_valid(word_valid), .word(word), .brightness(brightness), .detect(detect),
      .led_sdo(led_sdo), .fault_valid(always_seen[0][0]), .word_ready(always_seen[0][1]), .busy(always_seen[0][2]),
      .led_clk(always_seen[0][3]), .led_sdi(always_seen[0][4]), .led_le(always_seen[0][5]),
      .led_oe_n(always_seen[0][6]), .fault_chip(fault[0][24:16]), .fault_word(fault[0][15:0])
  );

  host_netlist mutant (
      .clk(clk), .rst(rst), .word_valid(word_valid), .word(word), .brightness(brightness), .detect(detect),
      .led_sdo(led_sdo), .fault_valid(always_seen[1][0]), .word_ready(always_seen[1][1]), .busy(always_seen[1][2]),
      .led_clk(always_seen[1][3]), .led_sdi(always_seen[1][4]), .led_le(always_seen[1][5]),
      .led_oe_n(always_seen[1][6]), .fault_chip(fault[1][24:16]), .fault_word(fault[1][15:0])
  );

  wire fault_valid = always_seen[0][0];
  assign differs = always_seen[0] != always_seen[1] || fault_valid && fault[0] != fault[1];
endmodule
