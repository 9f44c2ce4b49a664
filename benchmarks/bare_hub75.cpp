// Clocks examples/hub75 for a number of cycles, and looks at nothing. No bench can be faster.
#include <cstdlib>

#include "Vhub75.h"

int main(int, char** argv) {
  Vhub75 design;
  for (long edges = 2 * std::atol(argv[1]); edges; edges--) {
    design.clk = !design.clk;
    design.eval();
  }
}
