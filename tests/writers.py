"""Writing a trace as each kind of file. Rows are (time in ps, levels, unknown)."""

import zipfile

import numpy as np

from stpdp05.pins import BY_NAME

NAMES = ("clk", "sdi", "le", "oe_n")


def bits(level, names):
    return [str(int(bool(level & BY_NAME[name]))) for name in names]


def vcd(rows, names=NAMES, version="a simulator"):
    lines = [f"$version {version} $end", "$timescale 1ps $end", "$scope module top $end"]
    lines += [f"$var wire 1 {chr(33 + at)} {name} $end" for at, name in enumerate(names)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for time, level, unknown in rows:
        symbols = ["x" if unknown & BY_NAME[name] else bits(level, [name])[0] for name in names]
        lines += [f"#{time}", *(symbol + chr(33 + at) for at, symbol in enumerate(symbols))]
    return "\n".join(lines) + "\n"


def seconds(ps):
    return f"{'-' * (ps < 0)}{abs(ps) // 10**12}.{abs(ps) % 10**12:012}"


def csv(rows, names=NAMES, heading="Time [s]", time=seconds, separator=",", above=()):
    lines = [separator.join([heading, *names])] if heading else []
    lines += [separator.join([time(ps), *bits(level, names)]) for ps, level, _ in rows]
    return "\n".join([*above, *lines]) + "\n"


def samples(rows, period_ps, names=NAMES):
    times = np.array([row[0] for row in rows])
    values = np.array([int("".join(reversed(bits(row[1], names))), 2) for row in rows])
    return values[np.searchsorted(times, np.arange(0, times[-1] + 1, period_ps), "right") - 1]


def sample_csv(rows, period_ps, above):
    lines = [",".join(f"{value:04b}"[::-1]) for value in samples(rows, period_ps)]
    return "\n".join([*above, ",".join(NAMES), *lines]) + "\n"


def sigrok(path, rows, period_ps, names=NAMES, version=2, unit=1, chunk=1000):
    data = (
        (samples(rows, period_ps, names) << 8 * (unit > 1 and len(names) < 9)).astype(f"<u{unit}").tobytes()
    )
    first, equals = 1 + 8 * (unit > 1 and len(names) < 9), " = " if version == 1 else "="
    fields = {"capturefile": "logic-1", "samplerate": f"{1e6 / period_ps:g} MHz", "unitsize": unit}
    fields |= {f"probe{number}": name for number, name in enumerate(names, first)}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", str(version))
        archive.writestr(
            "metadata",
            "[global]\n[device 1]\n" + "".join(f"{key}{equals}{value}\n" for key, value in fields.items()),
        )
        if version == 1:
            archive.writestr("logic-1", data)
        for number, at in enumerate(range(0, len(data), chunk) if version == 2 else (), 1):
            archive.writestr(f"logic-1-{number}", data[at : at + chunk])
    return path
