"""A design without a test: a bench is built around it, which streams its pins to the rules.

`survey` lists the design's signals, `controls` and `port_binder` say what each is for, `bench` builds the
bench, and a `Trial` runs it. It uses `sim`, `watch` and `capture`, and the kit inside the simulator.
"""
