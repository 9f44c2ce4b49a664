"""`VirtualChain`: chips for a driver in Python, and the MicroPython and CircuitPython that it expects.

It may use every other folder of this package.
"""
