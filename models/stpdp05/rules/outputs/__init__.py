"""A chip's own outputs, held against the reference."""
