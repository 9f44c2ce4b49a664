"""Simulations, in the order of their jobs: `designs`, `building` and `running`.

It uses `report` to show its progress, and nothing from `capture`. Only this folder needs POSIX.
"""
