"""A folded scan: one address shows several rows, and a lane's bits go to them in turn."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InputError, not_one_of

LOWER, UPPER = "lower", "upper"


@dataclass(frozen=True)
class Fold:
    #: The number of addresses. It is None if each row has its own.
    scan: int | None
    #: So many bits go to one row before the next row gets its turn, beginning with the `first`.
    block: int
    first: str

    def __post_init__(self) -> None:
        if self.first not in (LOWER, UPPER):
            raise not_one_of("first row of a fold", self.first, (LOWER, UPPER))

    def __str__(self) -> str:
        return f"/{self.scan},block={self.block},first={self.first}"

    def place(self, x: int, y: int, width: int, height: int) -> tuple[int, int]:
        """The address and the bit of a pixel. `height` rows share its lane."""
        if self.scan in (None, height):
            return y, x
        if not isinstance(self.scan, int) or self.scan < 1 or height % self.scan:
            raise InputError(f"{height} rows cannot be folded into a scan of {self.scan!r}")
        if not isinstance(self.block, int) or self.block < 1 or width % self.block:
            raise InputError(f"a width of {width} cannot be cut into blocks of {self.block!r}")
        rows_at_once = height // self.scan
        from_the_top, address = divmod(y, self.scan)
        turn = from_the_top if self.first == UPPER else rows_at_once - 1 - from_the_top
        block, in_block = divmod(x, self.block)
        return address, (block * rows_at_once + turn) * self.block + in_block

    def others(self, width: int) -> Iterator["Fold"]:
        """The usual folds with as many addresses."""
        blocks = {block for block in (1, 2, 4, 8, 16, 32, 64, width) if self.scan and not width % block}
        folds = (Fold(self.scan, block, first) for block in sorted(blocks) for first in (LOWER, UPPER))
        return (fold for fold in folds if fold != self)
