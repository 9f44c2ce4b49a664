"""The cocotb tests that `make sim` runs on the bench, with one module for each subject.

They use `bench` and the kit. Nothing imports them: the launcher names them to cocotb.
"""
