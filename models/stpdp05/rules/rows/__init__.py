"""The scan of a display's rows."""
