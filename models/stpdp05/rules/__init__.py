"""What a host must and should do. `catalog` lists the checks, and `checker` runs them on a trace.

Each folder but `plumbing` is a subject. It uses `scan`, `model`, `circuit`, `traffic` and `parts`. The same
rules serve a live simulation and a file.
"""
