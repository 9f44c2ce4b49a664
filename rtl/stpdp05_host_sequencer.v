`timescale 1ps / 1ps
`default_nettype none

// What the controller does next. It changes state only between ticks.
//
// A reset never breaks off what is on the pins, since that could break the datasheet. It blanks the LEDs,
// lets the operation in hand end, and then latches zeros and sends the resume key.
// A state that makes no sense, as after a power-up without initial values, is dropped at the end of its tick.
module stpdp05_host_sequencer #(
    parameter WINDOW_TICKS = 9
) (
    input  wire clk,
    input  wire rst,
    input  wire tick_end,
    input  wire detect,
    input  wire frame_waits,
    input  wire passing,       // the shifter is busy
    output reg  take_frame = 1'b0,
    output wire start_shift,
    output wire start_read,
    output wire fetching,
    output wire shifting,
    output wire reading,
    output reg  sends_picture = 1'b0,
    output reg  sends_ones = 1'b0,
    output wire latching,
    output wire slow_clock,    // this tick has one clock
    output wire key_latch,
    output wire forced_on,
    output reg  lit = 1'b0,    // the picture is latched and may be shown
    output reg  restarting = 1'b1,
    output reg  busy = 1'b1
);
  localparam IDLE = 0, FETCH = 1, SHIFT = 2, LATCH = 3, ENTER = 4, SETTLE = 5, WINDOW = 6, READ = 7, RESUME = 8;
  localparam WAIT_BITS = $clog2(WINDOW_TICKS);
  localparam [31:0] LAST_WAIT = WINDOW_TICKS - 4;

  reg [8:0] state_q = 9'd1 << IDLE;  // one-hot
  reg [4:0] step_q = 5'd1;  // one-hot: the tick of a key or of the window's three clocks
  reg [WAIT_BITS-1:0] wait_q = {WAIT_BITS{1'b0}};
  reg settled_q = 1'b0, requested_q = 1'b0, has_picture_q = 1'b0;
  reg lost_q = 1'b0;  // the state makes no sense

  function is_one_hot(input [8:0] bits);
    integer at;
    reg has_one, has_more;
    begin
      {has_one, has_more} = 2'b00;
      for (at = 0; at < 9; at = at + 1) {has_one, has_more} = {has_one || bits[at], has_more || has_one && bits[at]};
      is_one_hot = has_one && !has_more;
    end
  endfunction

  // The read-out's pass begins a tick late, because each bit is sampled in the tick after its clock.
  // That gives one clock more than bits, which leaves the chips' registers all zeros for the latch.
  reg read_begun_q = 1'b0;
  wire read_over = state_q[READ] && read_begun_q && !passing;

  wire idle = state_q[IDLE] && !rst && !lost_q;
  wire recover = idle && restarting;
  wire begin_detection = idle && !restarting && requested_q;
  wire begin_frame = idle && !restarting && !requested_q && frame_waits;
  wire entered = state_q[ENTER] && step_q[4];
  wire resumed = state_q[RESUME] && step_q[4];
  wire window_over = state_q[WINDOW] && step_q[2];
  wire ones_latched = state_q[LATCH] && sends_ones;
  wire picture_latched = state_q[LATCH] && sends_picture;
  wire restore = resumed && has_picture_q;
  wire send_zeros = recover || ones_latched && restarting;

  wire [8:0] state_d;
  assign state_d[FETCH]  = begin_frame || restore;
  assign state_d[SHIFT]  = state_q[FETCH] || entered || send_zeros || state_q[SHIFT] && passing;
  assign state_d[LATCH]  = state_q[SHIFT] && !passing || read_over;
  assign state_d[ENTER]  = begin_detection || state_q[ENTER] && !step_q[4];
  assign state_d[SETTLE] = ones_latched && !restarting || state_q[SETTLE] && !settled_q;
  assign state_d[WINDOW] = state_q[SETTLE] && settled_q || state_q[WINDOW] && !step_q[2];
  assign state_d[READ]   = window_over || state_q[READ] && !read_over;
  assign state_d[RESUME] = state_q[LATCH] && !sends_ones && !sends_picture || state_q[RESUME] && !step_q[4];
  assign state_d[IDLE]   = picture_latched || resumed && !has_picture_q ||
                           state_q[IDLE] && !(recover || begin_detection || begin_frame);

  wire keying = state_q[ENTER] || state_q[RESUME];
  wire stepping = keying && !step_q[4] || state_q[WINDOW] && !step_q[2];

  assign start_shift = tick_end && (state_q[FETCH] || entered || send_zeros);
  assign start_read  = tick_end && state_q[READ] && !read_begun_q;
  assign fetching    = state_q[FETCH];
  assign shifting    = state_q[SHIFT];
  assign reading     = state_q[READ];
  assign latching    = state_q[LATCH];
  assign slow_clock  = keying || state_q[WINDOW] || state_q[READ];
  assign key_latch   = state_q[ENTER] && step_q[3];
  assign forced_on   = keying && step_q[1] || state_q[SETTLE] || state_q[WINDOW];

  always @(posedge clk) begin
    lost_q     <= !is_one_hot(state_q) || step_q == 5'd0;
    settled_q  <= wait_q == LAST_WAIT[WAIT_BITS-1:0];
    take_frame <= tick_end && begin_frame;

    if (rst || lost_q) restarting <= 1'b1;
    else if (tick_end && recover) restarting <= 1'b0;
    if (rst || tick_end && begin_detection) requested_q <= 1'b0;
    if (detect && !rst) requested_q <= 1'b1;
    if (restarting) has_picture_q <= 1'b0;
    else if (take_frame) has_picture_q <= 1'b1;

    if (tick_end) begin
      state_q      <= lost_q ? 9'd1 << IDLE : state_d;
      read_begun_q <= state_q[READ];
      step_q       <= stepping && !lost_q ? step_q << 1 : 5'd1;
      wait_q       <= state_q[SETTLE] ? wait_q + 1'b1 : {WAIT_BITS{1'b0}};
      sends_picture <= state_q[FETCH] || sends_picture && state_q[SHIFT];
      sends_ones    <= entered || sends_ones && state_q[SHIFT];
      lit <= !restarting && !begin_detection && (lit || picture_latched);
      if (recover || begin_detection) busy <= 1'b1;
      else if (picture_latched || resumed && !has_picture_q) busy <= 1'b0;
    end
  end
endmodule

`default_nettype wire
