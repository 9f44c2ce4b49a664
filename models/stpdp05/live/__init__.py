"""Chips that stand in front of a running host. They have LEDs that can fail, and they answer on SDO.

`LedChain`, `VirtualChain` and `stpdp05 run` are built on this folder. It may use all those before it.
"""
