"""What the datasheets state: every figure, typed once, and what follows for a chain of chips.

It uses only `pins`, `units` and `errors`.
"""
