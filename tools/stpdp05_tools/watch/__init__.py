"""Watching a host that has no test, be it a design or a program: for how long, and what that showed."""
