"""A chip's logic pins, as bits of one integer."""

from collections.abc import Collection, Hashable, Iterable

from .errors import InputError

CLK, SDI, LE, OE_N, OE_G_N, OE_B_N, DM_N, DG_N, DF0, DF1, SDO = (1 << bit for bit in range(11))

#: On STP24DP05, `oe_n` is OE-R, the enable that the mode keys use.
BY_NAME = {
    "clk": CLK,
    "sdi": SDI,
    "le": LE,
    "oe_n": OE_N,
    "oe_g_n": OE_G_N,
    "oe_b_n": OE_B_N,
    "dm_n": DM_N,
    "dg_n": DG_N,
    "df0": DF0,
    "df1": DF1,
    "sdo": SDO,
}
REQUIRED = ("clk", "sdi", "le")
ENABLES = (OE_N, OE_G_N, OE_B_N)
ALL_ENABLES = OE_N | OE_G_N | OE_B_N
INPUTS = SDO - 1
PULLED_UP = ALL_ENABLES | DM_N | DG_N | DF0 | DF1
PULLED_DOWN = LE
#: What a chip sees before anything drives it.
IDLE = PULLED_UP


def names(mask: int) -> str:
    return ", ".join(name for name, pin in BY_NAME.items() if pin & mask)


def driven_by(name: str, wired: Collection[str]) -> int:
    """The pins that the signal bound to `name` drives. An enable that is not wired follows `oe_n`."""
    followers = [each for each in ("oe_g_n", "oe_b_n") if name == "oe_n" and each not in wired]
    return sum(BY_NAME[each] for each in (name, *followers))


def tied_levels(wired: Collection[str], order_pins: int | None = None) -> int:
    """The inputs that are not wired and are high. Such an OE is low, and the DF pins may be strapped."""
    straps = DF0 | DF1 if order_pins is None else order_pins
    return (DM_N | DG_N | straps) & sum(pin for name, pin in BY_NAME.items() if name not in wired)


def refuse_shared_signals(signals: Iterable[tuple[str, Hashable]]) -> None:
    """Each entry is a pin's name and its signal. Only the control levels may be tied together on a board.

    A register for the rows may also listen to the chips' data or clock.
    """
    bound: dict[Hashable, str] = {}
    for name, signal in signals:
        other = bound.get(signal)
        may_share = {name, other} in ({"sdi"}, {"sdi", "row_data"}, {"clk", "row_clk"})
        if other is not None and {name, other} & {"clk", "sdi", "sdo"} and not may_share:
            raise InputError(f"one signal is bound to both {other} and {name}; give each its own")
        bound[signal] = name
