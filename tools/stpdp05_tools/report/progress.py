"""A progress bar, on a terminal only."""

import sys

_WIDTH = 40


def show_progress(share: float | None, what: str = "") -> None:
    """None wipes the bar."""
    if sys.stderr.isatty():
        bar = "" if share is None else f"[{'#' * round(share * _WIDTH):<{_WIDTH}}] {share:4.0%} {what}"
        sys.stderr.write(f"\r\033[K{bar}")
        sys.stderr.flush()
