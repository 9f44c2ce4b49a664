"""What an AVR program puts into the flash and the EEPROM."""

import re
import struct
from pathlib import Path
from typing import NamedTuple

from stpdp05.errors import InputError

MAGIC = b"\x7fELF"
_AVR, _EXECUTABLE, _LOADED = 83, 2, 1
#: avr-gcc gives each memory its own range of addresses.
_FLASH, _EEPROM = range(0x40000), range(0x810000, 0x820000)
#: The note in which avr-libc's start-up code names the processor, after the sizes of its memories.
_DEVICE_NOTE = re.compile(rb"\x04\0\0\0.{4}\x01\0\0\0AVR\0.{32}\0([a-z0-9]+)\0", re.S)
_WHERE = "The Arduino IDE writes one with Sketch, Export Compiled Binary; PlatformIO's is firmware.elf"


class Firmware(NamedTuple):
    flash: bytes
    eeprom: bytes
    #: The processor that it was built for, if it says so.
    mcu: str | None


def read_program(path: Path) -> Firmware:
    data = path.read_bytes()
    if not data.startswith(MAGIC):
        raise InputError(f"{path} is no AVR program: give the ELF file that the compiler has made. {_WHERE}")
    try:
        kind, machine, first_header, header_bytes, headers = struct.unpack_from("<16xHH8xI10xHH", data)
        if machine != _AVR:
            raise InputError(
                f"{path} is no AVR program: it is for another processor. Give `stpdp05 check` a capture"
                " of its pins"
            )
        segments = [
            struct.unpack_from("<II4xII", data, first_header + at * header_bytes) for at in range(headers)
        ]
    except struct.error:
        raise InputError(f"{path} is truncated or damaged") from None
    loaded = {address: (offset, size) for tag, offset, address, size in segments if tag == _LOADED and size}
    if any(offset + size > len(data) for offset, size in loaded.values()):
        raise InputError(f"{path} is truncated or damaged")
    if kind != _EXECUTABLE or 0 not in loaded:
        raise InputError(
            f"{path} has no code at address 0: give the linked program, and not a part or a bootloader"
        )
    pieces = {address: data[offset : offset + size] for address, (offset, size) in loaded.items()}
    device = _DEVICE_NOTE.search(data)
    return Firmware(_memory(pieces, _FLASH), _memory(pieces, _EEPROM), device[1].decode() if device else None)


def _memory(pieces: dict[int, bytes], addresses: range) -> bytes:
    """What lies between the pieces is erased."""
    memory = b""
    for address in sorted(each for each in pieces if each in addresses):
        start = address - addresses.start
        memory = memory[:start].ljust(start, b"\xff") + pieces[address]
    return memory
