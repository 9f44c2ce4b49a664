"""What is to be simulated: its files, what they declare, and its parameters."""
