"""The processors, from Microchip's datasheets; and the pins of Arduino's boards."""

from typing import NamedTuple

from stpdp05.errors import not_one_of


class Family(NamedTuple):
    #: The number of pins of each port.
    ports: dict[str, int]
    #: What else a pin can be: one of the SPI, the I2C or the first USART, or a timer's output such as "oc1a".
    functions: dict[str, str]
    #: The pins that are called D0, D1 and so on, and the number of the one that is also A0.
    board_pins: list[str]
    first_analog: int

    @property
    def pins(self) -> list[str]:
        return [f"P{port}{bit}" for port, width in self.ports.items() for bit in range(width)]

    @property
    def board_names(self) -> dict[str, str]:
        digital = {f"D{number}": pin for number, pin in enumerate(self.board_pins)}
        return digital | {
            f"A{number}": pin for number, pin in enumerate(self.board_pins[self.first_analog :])
        }


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


def _pins(text: str) -> list[str]:
    """`B40` stands for PB4 and PB0."""
    return [f"P{group[0]}{bit}" for group in text.split() for bit in group[1:]]


_UNO = Family(
    ports={"B": 8, "C": 7, "D": 8},
    functions=_pairs(
        "PB2=ss+oc1b PB3=mosi+oc2a PB4=miso PB5=sck PD0=rxd PD1=txd PD6=oc0a PD5=oc0b PB1=oc1a PD3=oc2b"
        " PC4=twi PC5=twi"
    ),
    board_pins=_pins("D01234567 B012345 C012345"),
    first_analog=14,
)
_MEGA = Family(
    ports=dict.fromkeys("ABCDEFGHJKL", 8) | {"G": 6},
    functions=_pairs(
        "PB0=ss PB1=sck PB2=mosi PB3=miso PE0=rxd PE1=txd PB7=oc0a+oc1c PG5=oc0b PB5=oc1a PB6=oc1b PB4=oc2a"
        " PH6=oc2b PE3=oc3a PE4=oc3b PE5=oc3c PH3=oc4a PH4=oc4b PH5=oc4c PL3=oc5a PL4=oc5b PL5=oc5c"
        " PD0=twi PD1=twi"
    ),
    board_pins=_pins(
        "E0145 G5 E3 H3456 B4567 J10 H10 D3210 A01234567 C76543210 D7 G210 L76543210 B3210"
        " F01234567 K01234567"
    ),
    first_analog=54,
)
_FAMILIES = dict.fromkeys(
    ("atmega328p", "atmega328", "atmega168p", "atmega168", "atmega88", "atmega48"), _UNO
)
_FAMILIES |= dict.fromkeys(("atmega2560", "atmega1280"), _MEGA)
#: Microchip's highest clock for any of them.
MAX_CLOCK_HZ = 20_000_000


def family_of(mcu: str) -> Family:
    if mcu not in _FAMILIES:
        raise not_one_of("processor", mcu, [*_FAMILIES, "or give `stpdp05 check` a capture of any other"])
    return _FAMILIES[mcu]
