"""What all rules share: their shape, the log of findings, and what is known about the trace."""
