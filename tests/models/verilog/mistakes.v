`timescale 1ns / 1fs
`default_nettype none

// Two timed chips in series, and a host that makes the mistake that +MISTAKE= names.
module mistakes;
  reg clk = 1'b0, sdi = 1'b0, le = 1'b0, oe_n = 1'b1;
  wire between;
  wire [31:0] near_errors, far_errors;
  reg [8*16-1:0] mistake;
  real half = 50.0;
  integer i;

  stp16dp05_timed near (
      .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(between), .out_n(), .vdd_mv(16'd3300), .corner(2'd0),
      .junction_c(16'd25), .pin_mv(256'd0), .pin_ua(320'd0), .set_ua(20'd20000), .errors(near_errors)
  );
  stp16dp05_timed #(.CASCADED(1)) far (
      .clk(clk), .sdi(between), .le(le), .oe_n(oe_n), .sdo(), .out_n(), .vdd_mv(16'd3300), .corner(2'd0),
      .junction_c(16'd25), .pin_mv(256'd0), .pin_ua(320'd0), .set_ua(20'd20000), .errors(far_errors)
  );

  task clocks(input integer count);
    repeat (count) begin
      #half clk = 1'b1;
      #half clk = 1'b0;
    end
  endtask

  task latch;
    begin
      #50 le = 1'b1;
      #50 le = 1'b0;
      #50;
    end
  endtask

  task key(input enter);
    for (i = 1; i <= 5; i = i + 1) begin
      {oe_n, le} = {i != 2, enter && i == 4};
      clocks(1);
    end
  endtask

  // It reads the near chip's status, and latches nothing after the key.
  task detect;
    begin
      key(1);
      oe_n = 1'b0;
      #1000 clocks(3);
      oe_n = 1'b1;
      clocks(16);
      key(0);
    end
  endtask

  // Bits that are clocked in while the host is still in reset.
  task unknown_bits(input integer known_after);
    begin
      {sdi, oe_n} = 2'bxx;
      clocks(4);
      {sdi, oe_n} = 2'b01;
      clocks(known_after);
      latch;
      oe_n = 1'b0;
    end
  endtask

  initial begin
    if (!$value$plusargs("MISTAKE=%s", mistake)) $fatal(1, "give +MISTAKE=");
    case (mistake)
      "le_is_x": begin le = 1'bx; clocks(16); end
      "all_x": begin {clk, sdi, le, oe_n} = 4'bxxxx; #2000; end
      "long_reset": begin le = 1'bx; #2000 le = 1'b0; clocks(32); latch; end
      "x_lit_near": unknown_bits(4);
      "x_lit_far": unknown_bits(20);
      "x_flushed": unknown_bits(32);
      "clk_glitch": begin #50 clk = 1'b1; clk <= 1'b0; end
      "overridden": begin #50 {clk, le} <= 2'b11; {clk, le} <= 2'b00; end
      "le_glitch": begin #50 le = 1'b1; le <= 1'b0; end
      "clk_runt": begin #50 clk = 1'b1; #0.0005 clk = 1'b0; end
      "le_runt": begin #50 le = 1'b1; #0.0005 le = 1'b0; end
      "30_mhz": begin half = 16.666667; clocks(32); latch; end
      "over_30_mhz": begin half = 16.666; clocks(32); latch; end
      "no_le": clocks(32);
      "le_stops": begin clocks(32); latch; clocks(64); end
      "no_oe": repeat (2) begin sdi = 1'b1; clocks(32); latch; end
      "blank_no_oe": repeat (2) begin clocks(32); latch; end
      "no_status": begin key(1); key(0); end
      "late_no_status": begin half = 25.0; repeat (3) begin key(1); clocks(1); key(0); end end
      "oe_until_reset": begin {sdi, oe_n} = 2'b10; #200 oe_n = 1'b1; repeat (2) begin clocks(32); latch; end end
      "oe_tied_low": begin {sdi, oe_n} = 2'b10; repeat (2) begin clocks(32); latch; end end
      "idle_high": begin clk = 1'b1; #2 clk = 1'b0; #7.999 clk = 1'b1; end
      "le_is_lost": begin #50 le = 1'bx; end
      "read_then_no_le": begin clocks(16); latch; detect; clocks(32); end
      "no_resume": key(1);
      default: $fatal(1, "unknown mistake");
    endcase
    near.conclude;
    $display("errors %0d %0d", near_errors, far_errors);
    $finish;
  end
endmodule

`default_nettype wire
