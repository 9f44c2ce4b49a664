"""What a run leaves behind: the saved record, its verdict, and functional coverage.

It may use every folder of this package but `live` and `virtual`.
"""
