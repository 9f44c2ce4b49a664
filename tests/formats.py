"""One trace in every format. Each writer gives a path, and the options that the format needs."""

import gzip
import re
import shutil
import subprocess
from dataclasses import replace
from functools import partial

import pytest

from stpdp05 import Chain
from stpdp05.pins import ALL_ENABLES

import scope
import writers
from support import NS, US, host, rows_of

PERIOD = 10 * NS
RATE = ["--sample-rate", "100MHz"]
SCOPES = (
    "keysight",
    "rigol",
    "rigol without counts",
    "rigol with a time for each channel",
    "siglent",
    "tektronix",
    "tektronix with settings of 0 and 1",
    "tektronix with digital inputs",
    "older tektronix",
    "millivolts",
)


def traffic(words=(0xBEEF, 0x1234), chips=1):
    """On a 10 ns grid, with every interval well above its limit."""
    program = host(Chain(chips=chips), 1e7)
    program.timing = replace(program.timing, latch_width=70 * NS, latch_recovery=60 * NS)
    for word in words:
        program.write(word)
        program.enable(ALL_ENABLES, True)
    program.wait(US)
    return rows_of(program)


def saved(folder, text, packed=False):
    (folder / "capture").write_bytes(gzip.compress(text.encode(), mtime=0) if packed else text.encode())
    return folder / "capture"


def as_fst(folder, text, *options):
    if not shutil.which("vcd2fst"):
        pytest.skip("vcd2fst is not installed (Debian: gtkwave)")
    subprocess.run(
        ["vcd2fst", *options, saved(folder, text), folder / "a.fst"], check=True, capture_output=True
    )
    return folder / "a.fst"


def _ila_vcd(folder, rows):
    in_samples = [(time // PERIOD, level, unknown) for time, level, unknown in rows]
    return saved(folder, writers.vcd(in_samples, version="Vivado v2023.2 (64-bit)")), RATE


def _marked_ila(suffix, folder, rows, **breaks):
    if suffix == "csv":
        return saved(folder, writers.marked_ila_csv(rows, PERIOD, **breaks)), RATE
    save = as_fst if suffix == "fst" else saved
    return save(folder, writers.marked_ila_vcd(rows, PERIOD, **breaks)), RATE


def _ila_csv(radix, folder, rows):
    pins = "clk=clk,sdi=u_led/sdi,le=control[5],oe_n=control[4]"
    return saved(folder, writers.ila_csv(rows, PERIOD, radix)), [*RATE, "--pins", pins]


def _signaltap(step, folder, rows):
    pins = "clk=clk,sdi=sdi,le=control[1],oe_n=control[0]"
    return saved(folder, writers.signaltap(rows, PERIOD, step)), [*RATE, "--pins", pins]


def _saleae(version, folder, rows):
    export = writers.saleae(folder / "export", rows, version)
    return export / "digital_2.bin" if version else export, ["--pins", "clk=digital_0,sdi=2,le=3,oe_n=4"]


def _scope(vendor, folder, rows):
    times, volts = scope.sampled(rows, writers.NAMES, 5 * NS, 20 * NS)
    pins = "clk=CH1,sdi=D0,le=D1,oe_n=D2" if "digital" in vendor else "clk=#1,sdi=#2,le=#3,oe_n=#4"
    return saved(folder, writers.scope_csv(vendor, times, volts)), ["--pins", pins]


def _analog_sigrok(folder, rows):
    _times, volts = scope.sampled(rows, writers.NAMES[:2], 5 * NS, 20 * NS)
    return writers.analog_sigrok(folder / "a.sr", rows, volts, 5 * NS), []


def _grouped_rate(folder, rows):
    return saved(folder, writers.sample_csv(rows, PERIOD, ["; Sample rate: 100,000,000 Hz"])), []


def _scaled_unit(folder, rows):
    return saved(folder, writers.csv(rows, heading="Time (100 ps)", time=lambda ps: str(ps // 100))), []


WRITERS = {
    "vcd": lambda folder, rows: (saved(folder, writers.vcd(rows)), []),
    "vcd without #0": lambda folder, rows: (
        saved(folder, re.sub(r"#0\n((?:[01].\n)*)", r"$dumpvars\n\1$end\n", writers.vcd(rows))),
        [],
    ),
    "vcd.gz": lambda folder, rows: (saved(folder, writers.vcd(rows), packed=True), []),
    "fst": lambda folder, rows: (as_fst(folder, writers.vcd(rows)), []),
    "csv": lambda folder, rows: (saved(folder, writers.csv(rows)), []),
    "csv.gz": lambda folder, rows: (saved(folder, writers.csv(rows), packed=True), []),
    "csv with a grouped rate": _grouped_rate,
    "csv with a scaled unit": _scaled_unit,
    "sigrok": lambda folder, rows: (writers.sigrok(folder / "a.sr", rows, PERIOD), []),
    "sigrok in volts": _analog_sigrok,
    "dsview": lambda folder, rows: (writers.dsview(folder / "a.dsl", rows, PERIOD), []),
    "ila vcd": _ila_vcd,
    **{f"marked ila {suffix}": partial(_marked_ila, suffix) for suffix in ("vcd", "fst", "csv")},
    **{
        f"ila csv, {radix}": partial(_ila_csv, radix)
        for radix in ("HEX", "BINARY", "OCTAL", "UNSIGNED", "SIGNED")
    },
    **{f"signaltap in steps of {step}": partial(_signaltap, step) for step in (1, 20)},
    **{f"saleae {version}": partial(_saleae, version) for version in (0, 1)},
    **{vendor: partial(_scope, vendor) for vendor in SCOPES},
}
