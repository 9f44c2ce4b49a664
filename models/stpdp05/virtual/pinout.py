"""Which pin of the microcontroller goes to which pin of the chips."""

from collections.abc import Mapping, Sequence

from .. import pins
from ..errors import InputError, not_one_of
from ..live.options import Options
from ..traffic.row_register import rows_on_extra
from ..traffic.rows import ADDRESS, REGISTER_PINS, ROW_PINS
from ..traffic.wiring import LANE_PINS, Lead, Wiring

#: The firmware's name for a pin, such as 18 or "GP18"; a list of them; or None for a pin that is left out.
Ids = int | str | Sequence[int | str] | None


class Pinout:
    """A pin that is not `given` has its own name, as "clk" or "sdi[2]"."""

    def __init__(self, options: Options, given: Mapping[str, Ids]) -> None:
        own_pins = options.chain.profile.pin_names
        for pin, ids in given.items():
            if pin not in (valid := (*own_pins, *ROW_PINS, *REGISTER_PINS)):
                raise not_one_of("option or pin", pin, valid)
            if ids is None and pin in pins.REQUIRED:
                raise InputError(f"{pin} cannot be left out")
        on_extra = rows_on_extra(given, options.chain, options.sharing)
        leads = {pin: _leads(ids) for pin, ids in given.items() if not on_extra or pin != on_extra.pin}
        lanes = len(leads.get("sdi", ())) or (options.placement.lanes if options.placement else 1)
        usual = {pin: _numbered(pin, lanes if pin in LANE_PINS else 1) for pin in own_pins}
        if options.straps is not None:
            del usual["df0"], usual["df1"]
        if options.rows > 1 and not {*ROW_PINS, *REGISTER_PINS} & set(given):
            usual[ADDRESS] = _numbered(ADDRESS, (options.rows - 1).bit_length())
        self.leads = {pin: own for pin, own in (usual | leads).items() if own}
        for pin, own in self.leads.items():
            if pin not in ROW_PINS and len(own) != (due := lanes if pin in LANE_PINS else 1):
                raise InputError(f"{pin} has {len(own)} pins, and must have {due}")
        pins.refuse_shared_signals((pin, lead.name) for pin, own in self.leads.items() for lead in own)
        inputs = {pin: own for pin, own in self.leads.items() if pin != "sdo"}
        self.wiring = Wiring(inputs, options.straps, options.rows, on_extra)
        #: The pin of the chips and the id of each wire.
        self.wires = [(pin, lead.name) for pin, own in inputs.items() for lead in own]

    @property
    def labels(self) -> dict[str, list[str]]:
        return {pin: [lead.label for lead in own] for pin, own in self.leads.items()} | self.wiring.labels

    @property
    def spi_ids(self) -> tuple[str, str, str | None]:
        """SCK, MOSI and MISO, for an SPI whose pins are not given."""
        miso = self.leads["sdo"][0].name if "sdo" in self.leads else None
        return self.leads["clk"][0].name, self.leads["sdi"][0].name, miso

    def ids_of(self, name: int | str) -> list[str]:
        """Those of a pin of the chips, from bit 0; or the one that `name` is."""
        if name in self.leads:
            return [lead.name for lead in self.leads[str(name)]]
        ids = [lead.name for own in self.leads.values() for lead in own]
        if str(name) not in ids:
            raise not_one_of("pin", name, dict.fromkeys([*self.leads, *ids]))
        return [str(name)]

    def id_of(self, name: int | str) -> str:
        if len(ids := self.ids_of(name)) > 1:
            raise InputError(f"{name} has several pins; give one of {', '.join(ids)}")
        return ids[0]


def _leads(ids: Ids) -> list[Lead]:
    names = [] if ids is None else [ids] if isinstance(ids, int | str) else ids
    return [Lead(str(name).removeprefix("~"), str(name).startswith("~")) for name in names]


def _numbered(pin: str, count: int) -> list[Lead]:
    return [Lead(pin)] if count == 1 else [Lead(f"{pin}[{bit}]") for bit in range(count)]
