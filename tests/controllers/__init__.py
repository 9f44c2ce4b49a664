"""Generated controllers, as pin traffic: correct ones of many styles, and the same with one mistake."""
