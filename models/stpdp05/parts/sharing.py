"""What else is on a chain's wires."""

from dataclasses import dataclass

from ..errors import not_one_of

FAR, NEAR = "far", "near"
MAX_EXTRA_BITS = 4096


@dataclass(frozen=True)
class Sharing:
    #: The length of another register in the chain, and whether it is beyond the chips or before them.
    extra_bits: int = 0
    extra_at: str = FAR
    #: Whether other devices use CLK and SDI between frames.
    shared_bus: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.extra_bits, int) or not 0 <= self.extra_bits <= MAX_EXTRA_BITS:
            raise not_one_of("number of extra bits", self.extra_bits, [f"0 to {MAX_EXTRA_BITS}"])
        if self.extra_at not in (FAR, NEAR):
            raise not_one_of("place of the extra bits", self.extra_at, (FAR, NEAR))

    @property
    def bits_before_chips(self) -> int:
        return self.extra_bits if self.extra_at == NEAR else 0
