"""What a viewer sees: where each LED of a panel is, how bright it was, and why a picture is wrong.

It uses `scan`, `model`, `traffic` and `parts`.
"""
