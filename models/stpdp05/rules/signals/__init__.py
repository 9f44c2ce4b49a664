"""The levels on the pins, as logic or in volts, and the board that sets them."""
