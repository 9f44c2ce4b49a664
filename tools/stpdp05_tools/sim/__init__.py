"""Building simulations, running cocotb on them, and gathering the results. Begin with `launch`.

It uses `report` to show its progress, and nothing from `capture`. Only this folder needs POSIX.
"""
