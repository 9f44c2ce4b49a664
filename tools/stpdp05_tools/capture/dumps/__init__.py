"""VCD and FST, which simulators write, and some analyzers too."""
