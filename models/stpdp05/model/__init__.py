"""What the chips do with their pins. Read `chip` first: the other modules do the same on long traces.

It uses `traffic` and `parts`. It judges nothing, and shares nothing with the RTL.
"""
