`timescale 1ps / 1ps
`default_nettype none

// What the controller does next. It changes state only between ticks.
//
// A reset never breaks off what is on the pins, since that could break the datasheet. It blanks the LEDs,
// lets the operation in hand end, and then latches zeros and sends the resume key.
module stpdp05_host_sequencer #(
    parameter WINDOW_TICKS = 9
) (
    input  wire clk,
    input  wire rst,
    input  wire tick_end,
    input  wire detect,
    input  wire frame_waits,
    input  wire passing,       // the shifter is busy
    output reg  take_frame,
    output wire start_shift,
    output wire start_read,
    output wire fetching,
    output wire shifting,
    output wire reading,
    output reg  sends_picture,
    output reg  sends_ones,
    output wire latching,
    output wire slow_clock,    // this tick has one clock
    output wire key_latch,
    output wire forced_on,
    output reg  lit,           // the picture is latched and may be shown
    output reg  restarting,
    output reg  busy
);
  localparam IDLE = 0, FETCH = 1, SHIFT = 2, LATCH = 3, ENTER = 4, SETTLE = 5, WINDOW = 6, READ = 7, RESUME = 8;
  localparam WAIT_BITS = $clog2(WINDOW_TICKS);
  localparam [31:0] LAST_WAIT = WINDOW_TICKS - 4;

  reg [8:0] state_q;  // one-hot
  reg [4:0] step_q;  // one-hot: the tick of a key or of the window's three clocks
  reg [WAIT_BITS-1:0] wait_q;
  reg settled_q, requested_q, has_picture_q;
  initial begin
    {state_q, step_q, restarting, busy} = {9'd1, 5'd1, 2'b11};
    {take_frame, sends_picture, sends_ones, lit, requested_q, has_picture_q} = 6'd0;
  end

  // The read-out's pass begins a tick late, because each bit is sampled in the tick after its clock.
  // That gives one clock more than bits, which leaves the chips' registers all zeros for the latch.
  reg read_begun_q;
  initial read_begun_q = 1'b0;
  wire read_over = state_q[READ] && read_begun_q && !passing;

  wire idle = state_q[IDLE] && !rst;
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
    settled_q  <= wait_q == LAST_WAIT[WAIT_BITS-1:0];
    take_frame <= tick_end && begin_frame;

    if (rst) restarting <= 1'b1;
    else if (tick_end && recover) restarting <= 1'b0;
    if (rst || tick_end && begin_detection) requested_q <= 1'b0;
    if (detect && !rst) requested_q <= 1'b1;
    if (restarting) has_picture_q <= 1'b0;
    else if (take_frame) has_picture_q <= 1'b1;

    if (tick_end) begin
      state_q      <= state_d;
      read_begun_q <= state_q[READ];
      step_q       <= keying && !step_q[4] || state_q[WINDOW] && !step_q[2] ? step_q << 1 : 5'd1;
      wait_q       <= state_q[SETTLE] ? wait_q + 1'b1 : {WAIT_BITS{1'b0}};
      if (state_q[FETCH] || state_q[LATCH]) sends_picture <= state_q[FETCH];
      if (entered || state_q[LATCH]) sends_ones <= entered;
      lit <= !restarting && !begin_detection && (lit || picture_latched);
      if (recover || begin_detection) busy <= 1'b1;
      else if (picture_latched || resumed && !has_picture_q) busy <= 1'b0;
    end
  end
endmodule

`default_nettype wire
