"""How a correct controller goes about its work. Every style keeps to the datasheet."""

from dataclasses import dataclass

from stpdp05 import Chain
from stpdp05.parts.profiles import PROFILES

NS, US = 1000, 1_000_000


@dataclass(frozen=True)
class Style:
    chain: Chain
    #: "bit-bang" has uneven timing and interrupts, "spi" sends bytes in bursts, and "fpga" is steady.
    sender: str
    clock_idles_high: bool
    #: CLK's two phases, and the other intervals, in ps.
    low: int
    high: int
    latch_setup: int
    latch_width: int
    oe_width: int
    rest: int
    #: "after" the word, or "during" its last clock while the LEDs are blanked.
    latch: str
    #: "steady" keeps OE low, "blanked" lowers it between words, and "dimmed" pulses it while shifting.
    lighting: str
    #: None, "key" or "pin".
    detection: str | None
    frames: int


def random_style(draw):
    chain = Chain(draw.choice(list(PROFILES)), draw.choice([1, 1, 2, 3]), draw.choice([3.3, 5.0]))
    least = chain.profile.minimums

    def at_least(limit):
        """A third of all intervals are exactly at their limit."""
        return limit if draw.random() < 1 / 3 else limit + draw.randrange(1, draw.choice([5, 50, 500]) * NS)

    high = at_least(max(least.t_wclk, least.t_hold_d, least.t_setup_l))
    low = at_least(max(least.t_wclk, least.t_setup_d, least.t_setup_l, chain.shortest_period.ps - high))
    if chain.profile.sdo_on_falling_edge and chain.chips > 1:
        low = max(low, chain.handover_ps)
    lighting = draw.choice(["steady", "blanked", "blanked", "dimmed"])
    ways_to_detect = [None, "key", "pin"] if chain.profile.colour_orders else [None, "key"]
    return Style(
        chain=chain,
        sender=draw.choice(["bit-bang", "spi", "fpga"]),
        clock_idles_high=draw.random() < 0.3,
        low=low,
        high=high,
        latch_setup=at_least(least.t_setup_l),
        latch_width=at_least(least.t_wlat),
        oe_width=at_least(least.t_wen),
        rest=draw.choice([200 * NS, 2 * US, 1000 * US]),
        latch=draw.choice(["after", "during"]) if lighting == "blanked" else "after",
        lighting=lighting,
        detection=draw.choice(ways_to_detect),
        frames=draw.randint(5, 7),
    )
