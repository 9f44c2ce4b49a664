"""The version of the JSON that users may have saved. Raising it needs a migration in `Record.load`."""

SCHEMA = 1
