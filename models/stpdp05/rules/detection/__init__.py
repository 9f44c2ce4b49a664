"""ST's procedure for finding open and shorted LEDs."""
