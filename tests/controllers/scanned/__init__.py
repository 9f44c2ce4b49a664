"""Generated controllers that scan a panel, in many correct styles and with planted mistakes of scan."""
