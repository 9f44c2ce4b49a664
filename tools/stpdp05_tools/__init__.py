"""The stpdp05 command. Nothing in this package is a public Python interface."""
