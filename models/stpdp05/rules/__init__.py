"""What a host must and should do. `catalog` lists the rules, and `checker` runs them all on a trace.

It uses `model`, `circuit`, `traffic` and `parts`. The same rules serve a live simulation and a file.
tests/plain/ states each of them again, without numpy.
"""
