"""The kinds of mutant that `make mutate` plants."""
