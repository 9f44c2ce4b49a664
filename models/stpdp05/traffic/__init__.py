"""Pin changes as data: those that were seen, and those that a host will make (`stimulus`).

What is seen comes as `samples` of wires, and `wiring` turns those into a `trace` of pins. It uses `parts`.
"""
