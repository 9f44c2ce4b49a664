"""pywellen in a process of its own, because on a damaged file it may abort or never return.

It sends the file's signals, receives the keys of those that are wanted, and then sends their changes in
batches, of which an empty one is the last. It imports little, because its start is part of every wait.
"""

import faulthandler
import gc
import os
import pickle
import sys
from array import array
from collections.abc import Sequence
from itertools import repeat
from typing import Any, BinaryIO

import pywellen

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


def _packed(values: list[Any]) -> Sequence[Any]:
    """A value is a number, or text if it has an X or a Z."""
    try:
        return array("q", values)
    except (TypeError, OverflowError):
        return values


def _batch(changes: list[Any], wanted: list[str]) -> list[Sequence[Any]]:
    """`changes` has a tick, a signal and a value, and then the next three. A batch has a column for each.

    There a signal is its place in `wanted`.
    """
    ticks, signals, values = changes[::3], changes[1::3], changes[2::3]
    if len(wanted) == 1:
        places = array("q", [0]) * len(ticks)
    else:
        place_of = {key: place for place, key in enumerate(wanted)}
        places = array("q", map(place_of.get, map(str, signals), repeat(-1)))
    return [_packed(ticks), places, _packed(values)]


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
    changes: list[Any] = []

    def take(*change: Any) -> None:
        changes.extend(change)
        if len(changes) >= 3 * _BATCH_CHANGES:
            sender.send(_batch(changes, wanted))
            changes.clear()

    gc.disable()  # The changes make no cycles, and it would only search them again and again.
    if wanted:
        waveform.stream_changes(take, [by_key[key] for key in wanted])
        sender.send(_batch(changes, wanted))
    sender.send([])


if __name__ == "__main__":
    main(sys.argv[1])
