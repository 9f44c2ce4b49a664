"""`stpdp05 run` on an AVR program: simavr runs it in a process of its own, behind the bridge in `c/`.

It uses `watch`, and the binder of `capture`.
"""
