"""One module for each command. Its `main` takes the parsed arguments and returns the exit status.

They use `sim`, `capture` and `report`.
"""
