"""The datasheet's shortest intervals, at the first chip and along a cascade."""
