"""What OE lets the LEDs show."""
