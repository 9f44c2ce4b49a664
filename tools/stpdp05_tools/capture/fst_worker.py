"""pywellen in a process of its own, because on a damaged file it may abort or never return.

It prints the file's signals as one line of JSON, reads the keys of those wanted, and prints their changes.
"""

import faulthandler
import heapq
import json
import os
import sys
from collections.abc import Iterator
from typing import Any

import pywellen

_SECONDS, _BYTES_PER_SECOND = 20, 100_000


def _history(key: str, changes: Any) -> Iterator[tuple[int, str, str]]:
    for at in range(len(changes)):
        ticks, value = changes[at]
        yield ticks, key, value if isinstance(value, str) else f"{value:b}"


def main(path: str) -> None:
    faulthandler.dump_traceback_later(_SECONDS + os.path.getsize(path) // _BYTES_PER_SECOND, exit=True)
    waveform = pywellen.Waveform(path)
    variables = [each for each in waveform.all_vars() if each.is_bit_vector and each.bitwidth]
    header = {
        "tick": f"{waveform.timescale.factor}e{waveform.timescale.unit.to_exponent() + 12}",
        "version": waveform.version,
        "signals": [(each.full_name, each.bitwidth, str(each.signal_ref)) for each in variables],
    }
    print(json.dumps(header), flush=True)
    by_key = {str(each.signal_ref): each for each in variables}
    histories = [_history(key, by_key[key].signal) for key in json.loads(input())]
    faulthandler.cancel_dump_traceback_later()
    for change in heapq.merge(*histories, key=lambda change: change[0]):
        print(*change, sep="\t")


if __name__ == "__main__":
    main(sys.argv[1])
