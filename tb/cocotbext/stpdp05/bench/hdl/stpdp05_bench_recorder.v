`timescale 1ps / 1ps
`default_nettype none

// Records the chips' outputs in frame-level mode. It writes each time and then its entry, to numbered files
// of a page or less, which frame_monitor.py reads.
module stpdp05_bench_recorder;
  localparam TIME = 0, ENTRY = 1;

  reg [63:0] page[0:4095];
  reg [11:0] place[TIME:ENTRY];
  reg [8*32-1:0] name;
  integer files = 0;

  initial {place[TIME], place[ENTRY]} = {12'd0, 12'd1};

  task save;
    begin
      $sformat(name, "stpdp05-outputs-%0d.hex", files);
      $writememh(name, page, 0, place[TIME] - 12'd1);
      files = files + 1;
      {place[TIME], place[ENTRY]} = {12'd0, 12'd1};
    end
  endtask

  task note(input [63:0] entry);
    begin
      // verilator lint_off REALCVT
      page[place[TIME]]  = $realtime;
      // verilator lint_on REALCVT
      page[place[ENTRY]] = entry;
      place[TIME]        = place[TIME] + 12'd2;
      place[ENTRY]       = place[ENTRY] + 12'd2;
      if (place[TIME] == 0) save;
    end
  endtask

  task spill;
    if (place[TIME] != 0) save;
  endtask
endmodule

`default_nettype wire
