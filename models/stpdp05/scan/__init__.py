"""How a display is scanned: its slots and turns, its refreshes, and how evenly its rows are lit.

The rules on rows and the picture both rest on it. It uses `model`, `traffic` and `parts`.
"""
