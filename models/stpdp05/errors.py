"""The one exception for input that cannot be used."""

from collections.abc import Iterable


class InputError(ValueError):
    """An option, argument or file is unusable. The message is one line and names the cause."""


def not_one_of(what: str, given: object, valid: Iterable[object]) -> InputError:
    return InputError(f"unknown {what} {given!r}; valid: {', '.join(map(str, valid))}")
