"""The load on every channel of a chain, as faults come and go."""

import math
import random

from ..errors import not_one_of
from ..parts import layout
from ..parts.chain import Chain
from ..parts.layout import Led
from . import electrical
from .board import Board
from .loads import Fault, Load, Reading, reading


class ChannelLoads:
    def __init__(self, chain: Chain, board: Board) -> None:
        self._chain, self._board = chain, board
        self._forward_voltages = board.forward_voltages(chain.profile)
        self._regulated_ma = _regulated_currents_ma(chain, board)
        #: The current that R_EXT sets in each bank.
        self.set_ua = [round(1000 * current) for current in board.set_currents_ma(chain.profile)]
        #: One for each bit, in channel order.
        self.pins = [Load(0, 0)] * chain.bits
        self.faults: dict[Led, Fault | Load] = {}
        #: The channels that must read good, and those that may read either way.
        self.good = self.marginal = 0
        for bit in range(chain.bits):
            self._connect(bit, None)

    def set(self, led: Led, fault: Fault | Load | str | None) -> None:
        """Give a channel a fault, or a load of the user's own. None mends it."""
        if isinstance(fault, str):
            if fault not in list(Fault):
                raise not_one_of("fault", fault, Fault)
            fault = Fault(fault)
        bit = layout.bit_of(self._chain, led)
        [led] = layout.leds_in(self._chain, 1 << bit)  # This spells its name as the reports do.
        self.faults.pop(led, None)
        if fault is not None:
            self.faults[led] = fault
        self._connect(bit, fault)

    def _connect(self, bit: int, fault: Fault | Load | None) -> None:
        profile = self._chain.profile
        bank = bit % profile.channels // profile.bank_size
        if isinstance(fault, Load):
            load = fault
        else:
            volts = self._board.pin_voltage(self._forward_voltages[bank], fault)
            current = electrical.sink_current_ma(profile, self._chain.vdd, self._regulated_ma[bit], volts)
            load = Load(round(1000 * volts), math.floor(1000 * current + 0.5))
        self.pins[bit] = load
        self.good &= ~(1 << bit)
        self.marginal &= ~(1 << bit)
        match reading(profile, load, self.set_ua[bank]):
            case Reading.GOOD:
                self.good |= 1 << bit
            case Reading.MARGINAL:
                self.marginal |= 1 << bit


def _regulated_currents_ma(chain: Chain, board: Board) -> list[float]:
    """What each channel sinks when it has voltage enough: the set current, within the two tolerances."""
    profile, draw = chain.profile, random.Random(board.tolerance_seed)

    def spread(tolerance: float) -> float:
        return 1 if board.tolerance_seed is None else 1 + draw.uniform(-tolerance, tolerance)

    currents = []
    for of_chip in [spread(profile.analog.chip_tolerance) for _ in range(chain.chips)]:
        for set_ma in board.set_currents_ma(profile):
            tolerance = electrical.channel_tolerance(profile, set_ma)
            currents += [set_ma * of_chip * spread(tolerance) for _ in range(profile.bank_size)]
    return currents
