"""pywellen in a process of its own, because on a damaged file it may abort or never return.

It sends the file's signals, receives the bits of them that are wanted, and then sends their changes in
batches. A batch has the ticks and the symbols of each signal, and an empty one is the last.
"""

import faulthandler
import gc
import os
import pickle
import sys
from array import array
from itertools import repeat
from typing import Any, BinaryIO

import numpy as np
import pywellen

from stpdp05.traffic.samples import SYMBOL_OF_CHARACTER

#: So long may pywellen be silent: a fixed time, and more for a large file.
_SECONDS, _BYTES_PER_SECOND = 20, 100_000
_BATCH_CHANGES = 1 << 16


class _Sender:
    def __init__(self, pipe: BinaryIO, patience_s: int) -> None:
        self._pipe, self._patience_s = pipe, patience_s
        faulthandler.dump_traceback_later(patience_s, exit=True)

    def send(self, message: object) -> None:
        """The wait for the other side does not count as silence."""
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(message, self._pipe)
        self._pipe.flush()
        faulthandler.dump_traceback_later(self._patience_s, exit=True)


def _as_array(values: list[Any]) -> np.ndarray:
    """A value is a number, or text if it has an X or a Z."""
    try:
        return np.frombuffer(array("q", values), np.int64)
    except (TypeError, OverflowError):
        return np.array(values, object)


def _symbols(values: np.ndarray, bits: list[int], width: int) -> np.ndarray:
    """The `bits` count from the right."""
    if values.dtype != object and width < 64:
        return np.asarray(values >> np.array(bits)[:, np.newaxis] & 1, np.uint8)
    texts = [value if isinstance(value, str) else f"{value:0{width}b}" for value in values.tolist()]
    characters = [[ord(text[-1 - bit]) for text in texts] for bit in bits]
    return SYMBOL_OF_CHARACTER.take(np.array(characters, np.uint8))


def _batch(changes: list[Any], wanted: dict[str, list[int]], widths: dict[str, int]) -> list[object]:
    """`changes` has a tick, a signal and a value, and then the next three."""
    number_of = {key: number for number, key in enumerate(wanted)}
    signals = np.zeros(len(changes) // 3, np.int64)
    if len(wanted) > 1:
        signals = _as_array(list(map(number_of.get, map(str, changes[1::3]), repeat(-1))))
    ticks, values = _as_array(changes[::3]), _as_array(changes[2::3])
    batch: list[object] = []
    for number, (key, bits) in enumerate(wanted.items()):
        own = np.flatnonzero(signals == number)
        batch.append((ticks[own], _symbols(values[own], bits, widths[key])))
    return batch


def main(path: str) -> None:
    # pywellen prints remarks of its own, so our messages get a copy of the pipe to themselves.
    sender = _Sender(os.fdopen(os.dup(1), "wb"), _SECONDS + os.path.getsize(path) // _BYTES_PER_SECOND)
    os.dup2(2, 1)
    waveform = pywellen.Waveform(path, stream_only=True)
    variables = [each for each in waveform.all_vars() if each.is_bit_vector and each.bitwidth]
    sender.send(
        {
            "tick": f"{waveform.timescale.factor}e{waveform.timescale.unit.to_exponent() + 12}",
            "version": waveform.version,
            "signals": [(each.full_name, each.bitwidth, str(each.signal_id)) for each in variables],
        }
    )
    wanted = pickle.load(sys.stdin.buffer)
    by_key = {str(each.signal_id): each for each in variables}
    widths = {key: by_key[key].bitwidth for key in wanted}
    changes: list[Any] = []

    def take(*change: Any) -> None:
        changes.extend(change)
        if len(changes) >= 3 * _BATCH_CHANGES:
            sender.send(_batch(changes, wanted, widths))
            changes.clear()

    gc.disable()  # The changes make no cycles, and it would only search them again and again.
    if wanted:
        waveform.stream_changes(take, [by_key[key] for key in wanted])
        sender.send(_batch(changes, wanted, widths))
    sender.send([])


if __name__ == "__main__":
    main(sys.argv[1])
