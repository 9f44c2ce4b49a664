"""Writing a trace as each kind of file. Rows are (time in ps, levels, unknown)."""

import struct
import zipfile
from itertools import pairwise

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


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def dsview(path, rows, period_ps, block_bytes=16):
    values = samples(rows, period_ps)
    header = ["[version]", "version = 2", "[header]", f"samplerate = {1e6 / period_ps:g} MHz"]
    header += [f"total samples = {len(values)}", *(f"probe{at} = {name}" for at, name in enumerate(NAMES))]
    members = {"header": "\n".join(header)}
    for probe in range(len(NAMES)):
        data = np.packbits(values >> probe & 1, bitorder="little").tobytes()
        members |= {
            f"L-{probe}/{at // block_bytes}": data[at : at + block_bytes]
            for at in range(0, len(data), block_bytes)
        }
    return zipped(path, members)


def saleae(folder, rows, version=0, period_ps=10_000):
    """The channels are digital_0 to digital_3."""
    folder.mkdir(exist_ok=True)
    for number, name in enumerate(NAMES):
        levels = [(time / 1e12, int(bits(level, [name])[0])) for time, level, _ in rows]
        edges = [time for (_, before), (time, level) in pairwise(levels) if level != before]
        begin, first_level, end = *levels[0], levels[-1][0]
        if version:
            header = struct.pack("<QIdddQ", 1, first_level, 1e12 / period_ps, begin, end, len(edges))
        else:
            header = struct.pack("<IddQ", first_level, begin, end, len(edges))
        data = b"<SALEAE>" + struct.pack("<ii", version, 0) + header + np.array(edges, "<f8").tobytes()
        (folder / f"digital_{number}.bin").write_bytes(data)
    return folder


def ila_csv(rows, period_ps, radix="HEX"):
    """CLK and SDI are probes of their own, and LE and OE are bits 5 and 4 of a bus."""
    lines = [
        "Sample in Buffer,Sample in Window,TRIGGER,top/u_led/clk,top/u_led/sdi[0:0],top/u_led/control[5:1]"
    ]
    lines.append(f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,{radix},{radix},{radix}")
    for number, value in enumerate(samples(rows, period_ps).tolist()):
        bus = (value >> 2 & 1) << 4 | (value >> 3) << 3 | 0b011
        cell = {
            "HEX": f"{bus:02x}",
            "BINARY": f"{bus:05b}",
            "OCTAL": f"{bus:o}",
            "UNSIGNED": bus,
            "SIGNED": bus - 2 * (bus & 16),
        }
        one = -1 if radix == "SIGNED" else 1
        lines.append(
            f"{number},{number},{int(number == 3)},{one * (value & 1)},{one * (value >> 1 & 1)},{cell[radix]}"
        )
    return "\n".join(lines) + "\n"


def marked_ila_vcd(rows, period_ps, window_size=10**9, missing=()):
    """Only the marks tell that it is an ILA's. The samples whose numbers are `missing` hold no data."""
    names = [*NAMES, "_TRIGGER", "_WINDOW", "_GAP"]
    lines = ["$version a script $end", "$timescale 1ps $end", "$scope module dut $end"]
    lines += [f"$var reg 1 {chr(33 + at)} {name} $end" for at, name in enumerate(names)]
    lines += ["$upscope $end", "$enddefinitions $end"]
    for number, value in enumerate(samples(rows, period_ps).tolist()):
        probes = "xxxx" if number in missing else f"{value:04b}"[::-1]
        marks = f"{number >= 3:d}{number // window_size % 2 == 0:d}{number in missing:d}"
        lines += [f"#{number}", *(symbol + chr(33 + at) for at, symbol in enumerate(probes + marks))]
    return "\n".join(lines) + "\n"


def marked_ila_csv(rows, period_ps, window_size=10**9, missing=()):
    """GAP has no radix, as in ChipScoPy's files. Two probes show characters, quoted as Vivado does."""
    lines = [
        f"Sample in Buffer,Sample in Window,TRIGGER,GAP,sent[7:0],{','.join(NAMES)},received[7:0]",
        "Radix - UNSIGNED,UNSIGNED,UNSIGNED,ASCII,HEX,HEX,HEX,HEX,ASCII",
    ]
    for number, value in enumerate(samples(rows, period_ps).tolist()):
        probes = ",".join("XXXX" if number in missing else f"{value:04b}"[::-1])
        marks = f"{number},{number % window_size},{number == 3:d},{number in missing:d}"
        character = ["A", '"', ",", ""][number % 4]
        lines.append(f'{marks},"{character}",{probes},"{character}"')
    return "\n".join(lines) + "\n"


def signaltap(rows, period_ps, step=1):
    """LE and OE are bits 1 and 0 of a bus. The first sample is X."""
    lines = ["Groups:", "control[1..0] = control[1], control[0]", "", "Data:"]
    lines += [
        "time unit: ns, led:u|clk, led:u|sdi, control[1..0], control[1], control[0], ",
        "0, X, X, XX, X, X, ",
    ]
    for number, value in enumerate(samples(rows, period_ps).tolist()[1:], 1):
        clk, sdi, le, oe_n = f"{value:04b}"[::-1]
        lines.append(f"{number * step}, {clk}, {sdi}, {le}{oe_n}, {le}, {oe_n}, ")
    return "\n".join(lines) + "\n"


def scope_csv(vendor, times, volts):
    """The channels are CH1 and so on, or on a Keysight 1 and so on."""
    names, step = [f"CH{number}" for number in range(1, len(volts) + 1)], (times[1] - times[0]) / 1e12
    seconds, units = [f"{time / 1e12:.9E}" for time in times.tolist()], ["Volt"] * len(volts)
    cells = [[f"{value:.3e}" for value in row] for row in volts.T.tolist()]
    timed = [[time, *row] for time, row in zip(seconds, cells, strict=True)]
    if vendor == "keysight":
        lines = [
            ["x-axis", *(name[2:] for name in names)],
            ["second", *units],
            ["-1.0E-03", *[""] * len(names)],
            *timed,
        ]
    elif vendor == "rigol":
        lines = [["X", *names, "Start", "Increment", ""], ["Sequence", *units, seconds[0], f"{step:e}"]]
        lines += [[str(number), *row, ""] for number, row in enumerate(cells)]
    elif vendor == "rigol without counts":
        lines = [[*names, f"t0 = {seconds[0]}s", f" tInc = {step:e}", ""], *cells]
    elif vendor == "siglent":
        lines = [
            ["Record Length", f"Analog:{len(times)}"],
            ["Vertical Units", "CH1:V"],
            ["Horizontal Scale", "1e-6"],
        ]
        lines += [["Source", *names], ["Second", *units], *timed]
    elif vendor == "tektronix":
        lines = [
            ["Model", "MSO4104"],
            ["Sample Interval", f"{step:e}"],
            ["Record Length", str(len(times))],
            [],
        ]
        lines += [["Vertical Units", "V", "V"], ["Vertical Scale", "1", "0.5"], ["TIME", *names], *timed]
    elif vendor == "tektronix with settings of 0 and 1":
        lines = [["Model", "MDO3014"], ["Probe Attenuation", *"1" * len(names)]]
        lines += [["Vertical Offset", *"0" * len(names)], ["Label", *[""] * len(names)]]
        lines += [["TIME", *names], *timed]
    elif vendor == "tektronix with digital inputs":
        inputs = [f"D{number}" for number in range(len(names) - 1)]
        lines = [["Vertical Offset", "0", "", "Threshold Used", *["1.65"] * len(inputs)]]
        lines += [["TIME", "CH1", "", "TIME", *inputs]]
        lines += [
            [time, clk, "", time, *(f"{float(cell) >= 1.65:d}" for cell in others)]
            for time, clk, *others in timed
        ]
    elif vendor == "rigol with a time for each channel":
        lines = [[cell for name in names for cell in (f"X({name})", name)], ["Second", "Volt"] * len(names)]
        lines += [[cell for value in row for cell in (time, value)] for time, *row in timed]
    elif vendor == "millivolts":
        lines = [["Time", "CH1 (mV)", *names[1:]], ["(s)", "", "(mV)", "(V)", "(V)"]]
        lines += [
            [time, f"{float(clk) * 1000:g}", f"{float(sdi) * 1000:g}", *others]
            for time, clk, sdi, *others in timed
        ]
    else:
        assert vendor == "older tektronix"
        lines = []
        for number, (time, *row) in enumerate(timed):
            settings = [
                {0: ["Record Length", "2.5e+03", "Points"], 6: ["Source", name, ""]}.get(number, [""] * 3)
                for name in names
            ]
            lines.append(
                [
                    cell
                    for own, value in zip(settings, row, strict=True)
                    for cell in (*own, f"  {time}", value, "")
                ]
            )
    return "".join(",".join(line) + "\n" for line in lines)


def analog_sigrok(path, rows, volts, period_ps):
    """CLK and SDI are analog, and LE and OE are logic channels."""
    metadata = [
        "[device 1]",
        "capturefile=logic-1",
        f"samplerate={10**12 // period_ps}",
        "unitsize=1",
        "probe1=le",
    ]
    members = {
        "version": "2",
        "metadata": "\n".join([*metadata, "probe2=oe_n", "analog3=clk", "analog4=sdi"]),
    }
    members["logic-1-1"] = samples(rows, period_ps, NAMES[2:])[: volts.shape[1]].astype("u1").tobytes()
    for number, values in enumerate(volts.astype("<f4"), 3):
        members |= {
            f"analog-1-{number}-{part}": each.tobytes()
            for part, each in enumerate(np.array_split(values, 3), 1)
        }
    return zipped(path, members)
