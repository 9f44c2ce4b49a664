"""What `make generate` derives from the Python tables."""
