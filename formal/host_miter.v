// The controller beside one of its mutants, on the same inputs. `differs` is never high if they are equivalent.
// A fault word and its chip count only while they are valid. `illegal` must be proved low too: it gives the
// induction what it needs to know about the original's state.
module host_miter (
    input         clk, rst, word_valid, detect, led_sdo,
    input  [15:0] word,
    input  [ 7:0] brightness,
    output        differs,
    output [ 6:0] illegal
);
  wire [6:0] always_seen[0:1];
  wire [24:0] fault[0:1];

  localparam IDLE = 0, FETCH = 1, SHIFT = 2, LATCH = 3, ENTER = 4, SETTLE = 5, WINDOW = 6, READ = 7, RESUME = 8;
  wire [8:0] state;
  wire [4:0] step;
  wire passing, picture, ones, lit, read_begun;

  host_original original (
      .\sequencer.state_q (state), .\sequencer.step_q (step), .\sequencer.read_begun_q (read_begun),
      .passing(passing), .sends_picture(picture), .sends_ones(ones), .lit(lit),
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

  assign illegal[0] = state == 0 || (state & (state - 1)) != 0;
  assign illegal[1] = step == 0 || (step & (step - 1)) != 0;
  assign illegal[2] = state[WINDOW] ? step > 4 : !state[ENTER] && !state[RESUME] && step != 1;
  assign illegal[3] = passing && !state[SHIFT] && !(state[READ] && read_begun);
  assign illegal[4] = (picture || ones) && !state[SHIFT] && !state[LATCH] || picture && ones;
  assign illegal[5] = lit && !state[IDLE] && !state[FETCH] && !picture;
  assign illegal[6] = read_begun && !state[READ] && !state[LATCH];

  wire fault_valid = always_seen[0][0];
  assign differs = always_seen[0] != always_seen[1] || fault_valid && fault[0] != fault[1];
endmodule
