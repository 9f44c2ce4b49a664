"""The board around the chips: currents, loads and heat, all in the steady state.

It uses `parts`, and no numpy, so that `stpdp05 limits` starts at once.
"""
