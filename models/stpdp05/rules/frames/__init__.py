"""Where LE comes among the clocks."""
