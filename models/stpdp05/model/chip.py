"""One chip, stated as plainly as its datasheet. This is the specification that the other models must equal.

It follows one pin change at a time and has no delays. It judges nothing: a host may break any limit.
docs/datasheets.md says which behaviour is ST's, and which is inferred or assumed.
"""

from ..errors import InputError, not_one_of
from ..parts.datasheet import ENTER_KEY, RESUME_KEY, SETTLE_PS
from ..parts.layout import channel_names
from ..parts.profiles import find_part

LOW, HIGH = 0, 1


class Chip:
    """An STP16DP05, STP16DPPS05 or STP24DP05 as it powers up. `part` is a profile or an order code.

    Move the inputs with `set`, and let time pass with `wait`. In `latch` and `outputs`, bit n is OUTn;
    on STP24DP05 the bits run R1 to R8, G1 to G8 and B1 to B8. Bit 0 of `register` is next to SDI.
    Set `overheated` to True for as long as the thermal protection acts.
    """

    def __init__(self, part: str = "stp16dp05") -> None:
        self._profile, _package = find_part(part)
        self._channels = channel_names(self._profile)
        # LE is pulled down, and the other control pins are pulled up. CLK and SDI start low.
        self._pins = {"clk": LOW, "sdi": LOW, "le": LOW, "oe_n": HIGH}
        if self._profile.colour_orders:
            self._pins |= dict.fromkeys(("oe_g_n", "oe_b_n", "dm_n", "dg_n", "df0", "df1"), HIGH)
        self.register = 0
        self.latch = 0
        self.sdo = LOW
        self.overheated = False
        self._faulty: set[int] = set()
        self._on_for_ps = [0] * len(self._channels)
        self._samples: tuple[tuple[int, int], ...] = ()  # (OE, LE) at the last five rising clock edges
        self._entered_by_key = False
        self._just_loaded = False

    def set(self, pin: str, level: int) -> None:
        """Give one input, such as "clk" or "oe_n", the level 0 or 1. On STP24DP05, `oe_n` is OE-R."""
        if pin not in self._pins:
            raise not_one_of("pin", pin, self._pins)
        if level not in (LOW, HIGH):
            raise not_one_of("level", level, (LOW, HIGH))
        moved = level != self._pins[pin]
        self._pins[pin] = int(level)
        if pin == "clk" and moved:
            if level == HIGH:
                self._clock_rose()
            sdo_moves_at = LOW if self._profile.sdo_on_falling_edge else HIGH
            if level == sdo_moves_at:
                self.sdo = _bit(self.register, len(self._channels) - 1)
        # The latch is transparent while LE is high, and holds its word while LE is low.
        if self._pins["le"] == HIGH:
            self.latch = sum(_bit(self.register, stage) << channel for stage, channel in self._wiring())

    def wait(self, ps: int) -> None:
        """Let `ps` picoseconds pass. Only a detection depends on time."""
        if ps < 0:
            raise InputError(f"cannot wait {ps} ps: time only runs forward")
        outputs = self.outputs
        if ps > 0:
            on_for_ps = enumerate(self._on_for_ps)
            self._on_for_ps = [so_far + ps if outputs >> channel & 1 else 0 for channel, so_far in on_for_ps]

    def inject(self, channel: int | str, faulty: bool = True) -> None:
        """Make a channel (0 to 15, or "R1" to "B8") open or shorted. `faulty=False` mends it."""
        name = channel.upper() if isinstance(channel, str) else channel
        if name not in self._channels:
            raise not_one_of("channel", channel, self._channels)
        if faulty:
            self._faulty.add(self._channels.index(name))
        else:
            self._faulty.discard(self._channels.index(name))

    @property
    def outputs(self) -> int:
        """The channels that sink current: a latched one does so while its OE is low."""
        if self.overheated:  # Thermal protection cuts the output current, and nothing else.
            return 0
        if not self._profile.colour_orders:
            return self.latch if self._pins["oe_n"] == LOW else 0
        colours = {"oe_n": 0x0000FF, "oe_g_n": 0x00FF00, "oe_b_n": 0xFF0000}
        return self.latch & sum(channels for pin, channels in colours.items() if self._pins[pin] == LOW)

    @property
    def detecting(self) -> bool:
        """Detection mode lasts from the enter key to the resume key, and on STP24DP05 while DM is low."""
        return self._entered_by_key or self._pins.get("dm_n") == LOW

    @property
    def shutdown(self) -> bool:
        """STP16DPPS05 saves power while its latch is all zeros."""
        return self._profile.power_saving and self.latch == 0

    @property
    def error_flag(self) -> bool:
        """Whether STP24DP05 pulls EF low: in a detection window, and in rev 4 only if that finds a fault."""
        if not self._profile.colour_orders or not self.detecting or self._pins["oe_n"] == HIGH:
            return False
        return self._status() != self.outputs if self._profile.flag_needs_fault else True

    @property
    def thermal_flag(self) -> bool:
        """Whether STP24DP05 pulls TF low."""
        return bool(self._profile.colour_orders) and self.overheated

    def _clock_rose(self) -> None:
        """The register loads, holds or shifts. A key changes the mode from the next edge on."""
        oe, le = self._pins["oe_n"], self._pins["le"]
        oe_before = self._samples[-1][0] if self._samples else HIGH
        load = self.detecting and oe == LOW and oe_before == LOW
        hold = self._just_loaded and oe == HIGH
        if load:
            status = self._status()
            self.register = sum(_bit(status, channel) << stage for stage, channel in self._wiring())
        elif not hold:
            self.register = (self.register << 1 | self._pins["sdi"]) % 2 ** len(self._channels)
        self._just_loaded = load

        self._samples = (*self._samples[-4:], (oe, le))
        if self._samples == ENTER_KEY:
            self._entered_by_key = self._profile.has_detection
        elif self._samples == RESUME_KEY:
            self._entered_by_key = False

    def _status(self) -> int:
        """A channel reads 1 if it is neither open nor shorted, and has been on for 1 µs."""
        settled = [channel for channel, ps in enumerate(self._on_for_ps) if ps >= SETTLE_PS]
        return self.outputs & sum(1 << channel for channel in settled if channel not in self._faulty)

    def _wiring(self) -> list[tuple[int, int]]:
        """Each stage of the register, with the channel that it serves."""
        if not self._profile.colour_orders:
            return [(stage, stage) for stage in range(len(self._channels))]
        order = self._profile.colour_orders[self._pins["df0"] + 2 * self._pins["df1"]]
        if self._profile.interleaved:  # Rev 4: R1, G1, B1, R2 and so on.
            names = [f"{colour}{number}" for number in range(1, 9) for colour in order]
        else:  # Rev 5: R1 to R8, then G1 to G8, then B1 to B8.
            names = [f"{colour}{number}" for colour in order for number in range(1, 9)]
        return [(stage, self._channels.index(name)) for stage, name in enumerate(names)]


def _bit(word: int, position: int) -> int:
    return word >> position & 1
