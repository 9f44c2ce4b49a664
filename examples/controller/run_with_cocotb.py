"""cocotb's own Python runner. Run `python run_with_cocotb.py`, and add a 1 to plant the bug."""

import os
import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner


def main(planted_bug: int) -> int:
    runner = get_runner(os.environ.get("SIM", "icarus"))
    runner.build(
        sources=[Path(__file__).with_name("controller.v")],
        hdl_toplevel="controller",
        parameters={"PLANTED_BUG": planted_bug},
        always=True,  # Or a changed parameter would not be compiled.
    )
    # Outside pytest, the runner returns normally even if a test fails or none ran.
    tests, failures = get_results(runner.test(test_module="test_controller", hdl_toplevel="controller"))
    return 0 if tests and not failures else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 0))
