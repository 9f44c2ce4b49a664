"""Building the bridge on first use. Only the user's machine links it with simavr, which is under the GPL."""

import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from stpdp05.errors import InputError

_SOURCES = Path(__file__).parent / "c"
#: Where packages and `make install` put simavr. SIMAVR_PREFIX names any other place.
_PREFIXES = ("/usr", "/usr/local", "/opt/homebrew")


def simavr_prefix() -> Path:
    given = os.environ.get("SIMAVR_PREFIX")
    for prefix in map(Path, [given] if given else _PREFIXES):
        if (prefix / "include/simavr/sim_avr.h").is_file():
            return prefix
    raise InputError(
        f"an AVR program needs simavr's library{f', which is not in {given}' if given else ''}. On Debian or"
        " Ubuntu, install the package libsimavr-dev"
    )


def compile_with_simavr(sources: list[Path], program: Path) -> None:
    prefix, compiler = simavr_prefix(), shlex.split(os.environ.get("CC") or "cc")
    if not shutil.which(compiler[0]):
        raise InputError(
            f"an AVR program needs a C compiler, and {compiler[0]} is missing. Install the package gcc"
        )
    options = ["-O2", "-isystem", f"{prefix}/include/simavr", f"-L{prefix}/lib", "-lsimavr"]
    result = subprocess.run([*compiler, "-o", program, *sources, *options], capture_output=True, text=True)
    if result.returncode:
        raise InputError(f"the bridge to simavr could not be built:\n{result.stderr[-2000:].strip()}")


def built_bridge(builds: Path) -> Path:
    """It appears only when it is whole, and is built anew when its sources or simavr's headers change."""
    ingredients = [*sorted(_SOURCES.iterdir()), *sorted((simavr_prefix() / "include/simavr").glob("*.h"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in ingredients)).hexdigest()
    bridge = builds.resolve() / f"avr-bridge-{digest[:16]}"
    if not bridge.exists():
        builds.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=builds) as folder:
            compile_with_simavr(sorted(_SOURCES.glob("*.c")), partial := Path(folder) / "bridge")
            partial.replace(bridge)
    return bridge
