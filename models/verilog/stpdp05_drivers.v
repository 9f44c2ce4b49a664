`timescale 1ps / 1ps
`default_nettype none

// The output stage: each change of the core reaches its pin after the delay of its cause and direction.
module stpdp05_drivers #(
    parameter CHANNELS = 16,
    parameter BANKS = 1,
    parameter [0:0] STARTS_ASLEEP = 1'b0
) (
    input  wire [        63:0] t_plh1, t_plh2, t_plh3, t_phl1, t_phl2, t_phl3,
    input  wire [        63:0] stagger_ps, flag_ps, settle_ps, wake_ps,
    output wire [CHANNELS-1:0] sinking,
    output wire [CHANNELS-1:0] settled,  // on for long enough to be measured
    output wire [         2:0] flags
);
  localparam SIZE = CHANNELS / BANKS;
  localparam [CHANNELS-1:0] ONE = 1, FIRST_BANK = {CHANNELS{1'b1}} >> CHANNELS - SIZE;
  localparam [2:0] FIRST_FLAGS = {STARTS_ASLEEP, 2'b00};

  function [63:0] least(input [63:0] a, input [63:0] b);
    least = a < b ? a : b;
  endfunction

  // Less 1 ps each, because a cause is known 1 ps after it happened.
  wire [63:0] fastest_on = least(least(t_plh1, t_plh2), t_plh3) - 1;
  wire [63:0] fastest_off = least(least(t_phl1, t_phl2), t_phl3) - 1;

  stpdp05_queue #(.WIDTH(CHANNELS)) channels (.shortest_ps(least(fastest_on, fastest_off)), .level(sinking));
  stpdp05_queue #(.WIDTH(CHANNELS)) settling (.shortest_ps(settle_ps - 1), .level(settled));
  stpdp05_queue #(.WIDTH(3), .START(FIRST_FLAGS)) status (.shortest_ps(flag_ps - 1), .level(flags));

  // What the pins will show once every delay is over.
  reg [CHANNELS-1:0] channels_to_come = 0;
  reg [2:0] flags_to_come = FIRST_FLAGS;
  localparam SHUTDOWN = 2;  // among the flags
  reg [63:0] awake_at = 0;

  task move_flags(input [63:0] at, input [2:0] to);
    begin
      if (flags_to_come[SHUTDOWN] && !to[SHUTDOWN]) awake_at = at + wake_ps;
      status.schedule(at + flag_ps, 3'b111, to);
      flags_to_come = to;
    end
  endtask

  // `by_enable` has a bit for each bank whose OE moved. Thermal protection takes OE's delays, without DG's staircase.
  task move_channels(input [63:0] at, input [CHANNELS-1:0] to, input [2:0] by_enable, input by_heat,
                     input by_clock, input gradual);
    reg [CHANNELS-1:0] lit, darkened, on, off, stair, step;
    reg [63:0] on_due, off_due;
    reg gated;  // OE's delays apply
    integer bank;
    begin
      lit      = to & ~channels_to_come;
      darkened = ~to & channels_to_come;
      for (bank = 0; bank < BANKS; bank = bank + 1) begin
        on      = lit & (FIRST_BANK << bank * SIZE);
        off     = darkened & (FIRST_BANK << bank * SIZE);
        stair   = ONE << bank * SIZE;
        gated   = by_enable[bank] || by_heat;
        on_due  = (awake_at > at ? awake_at : at) + (gated ? t_plh3 : by_clock ? t_plh1 : t_plh2);
        off_due = at + (gated ? t_phl3 : by_clock ? t_phl1 : t_phl2);
        if (off != 0) channels.schedule(off_due, off, 0);
        while (on != 0) begin
          // DG's staircase lights one channel after another.
          step = gradual && by_enable[bank] ? on & stair : on;
          if (step != 0) channels.schedule(on_due, step, step);
          on     = on & ~step;
          stair  = stair << 1;
          on_due = on_due + stagger_ps;
        end
      end
      if (darkened != 0) settling.clear_now(darkened);
      if (lit != 0) settling.schedule(at + settle_ps, lit, lit);
      channels_to_come = to;
    end
  endtask
endmodule

`default_nettype wire
