// Runs a bench on Verilator. It moves the clocks itself, which is several times as fast as a delay in Verilog.
// Each argument +stpdp05_clock=LOW,HIGH gives the next clock's two times in picoseconds.
#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <vector>

#include "Vtop.h"
#include "verilated.h"

struct Clock {
  uint64_t low, high, next_edge;
};

int main(int argc, char** argv) {
  VerilatedContext context;
  context.commandArgs(argc, argv);
  context.traceEverOn(true);
  Vtop bench{&context};

  uint64_t steps_per_ps = 1;
  for (int exponent = -12; exponent > context.timeprecision(); exponent--) steps_per_ps *= 10;
  std::vector<Clock> clocks;
  for (int at = 1; at < argc; at++) {
    uint64_t low, high;
    if (std::sscanf(argv[at], "+stpdp05_clock=%" SCNu64 ",%" SCNu64, &low, &high) == 2)
      clocks.push_back({low * steps_per_ps, high * steps_per_ps, low * steps_per_ps});
  }

  bench.stpdp05_clocks = 0;
  for (bench.eval(); !context.gotFinish(); bench.eval()) {
    uint64_t now = bench.nextTimeSlot();  // The recorder always waits for one.
    for (const Clock& clock : clocks) now = std::min(now, clock.next_edge);
    context.time(now);
    for (size_t bit = 0; bit < clocks.size(); bit++) {
      Clock& clock = clocks[bit];
      if (clock.next_edge != now) continue;
      bench.stpdp05_clocks ^= 1u << bit;
      clock.next_edge += bench.stpdp05_clocks >> bit & 1 ? clock.high : clock.low;
    }
  }
  bench.final();
  return context.gotError();
}
