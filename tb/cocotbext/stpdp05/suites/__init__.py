"""The cocotb tests that `make sim` runs on the bench."""
