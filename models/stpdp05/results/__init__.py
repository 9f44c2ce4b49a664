"""What a run leaves behind: the saved record, its verdict, and functional coverage.

It may use every other folder of this package.
"""
