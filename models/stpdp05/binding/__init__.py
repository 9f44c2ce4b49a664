"""Which of a user's signals is which pin. `LedChain` and `stpdp05 check` both ask here.

It uses `traffic`.
"""
