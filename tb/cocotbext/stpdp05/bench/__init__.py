"""The bench on which the timed Verilog chips are verified: its Verilog, monitors and scoreboard.

It uses the kit's host and monitor from the folder above, and nothing from `suites`. `Bench` is public.
"""

from .bench import SOME, Bench

__all__ = ["SOME", "Bench"]
