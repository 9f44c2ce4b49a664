"""Building simulations, running cocotb on them, and gathering the results.

It uses `report` to show its progress, and nothing from `capture`.
"""
