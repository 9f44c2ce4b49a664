"""The benchmark behind `make bench`. README.md says what belongs here."""
