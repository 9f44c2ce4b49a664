"""The maintainers' flows behind the Makefile: lint, proofs, mutation, soak, sign-off, FPGA, generated files.

They run from a checkout, as `python -m flows.<name>`, and are not in the wheel. They may use every package
of the project, and only the tests and the benchmark use them.
"""
