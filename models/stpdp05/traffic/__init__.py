"""Pin changes as data: those that were seen (`trace`) and those that a host will make (`stimulus`).

It uses `parts`.
"""
