"""One module for each command. Its `main` takes the parsed arguments and returns the exit status.

They use `sim`, `capture`, `constraints` and `report`. `file_check` does the work of `check`.
"""
