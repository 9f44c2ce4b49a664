"""Create or repair .venv for the Makefile. Arguments: the extras that the target needs.

An old Python must get as far as the check of its version, so this file uses nothing newer than Python 3.6.
"""

import hashlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
READY = VENV / "ready"


def fingerprint() -> str:
    # The path counts, because a virtual environment does not survive a move.
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(bytes(ROOT) + recipe).hexdigest()


def prepare(extras: "set[str]") -> None:
    state = READY.read_text().split() if READY.exists() and PYTHON.exists() else []
    intact = state[:1] == [fingerprint()]
    if intact and extras <= set(state[1:]):
        return
    print("Setting up .venv", file=sys.stderr, flush=True)
    # Absent while pip runs, so that an interrupted set-up starts afresh.
    READY.unlink(missing_ok=True)
    extras |= set(state[1:])
    create = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    if not intact and subprocess.run(create, capture_output=True).returncode:
        sys.exit("cannot create .venv: install Python's venv module (Debian, Ubuntu: python3-venv)")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, "-c", "constraints.txt", "-e", project], cwd=ROOT).returncode:
        sys.exit("pip could not install the packages; its own message is above")
    # Or FuseSoC, searching the checkout, would find the installed copy of our core as well.
    (VENV / "FUSESOC_IGNORE").touch()
    READY.write_text(" ".join([fingerprint(), *sorted(extras)]))


if __name__ == "__main__":
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - runs before pip can check the version
        sys.exit("Python 3.11 or newer is needed: try make PYTHON=python3.11")
    if sys.platform == "win32":
        sys.exit("the make targets need Linux or macOS: on Windows, use WSL")
    import fcntl

    with open(ROOT / ".venv.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        prepare(set(sys.argv[1:]))
