"""Where test and proof results wait for `make signoff`. Each kind is stamped with the sources it ran on."""

import hashlib
import shutil
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05_tools.sources import ROOT

from .task import OUT

TESTS, PROOFS = OUT / "evidence" / "tests", OUT / "evidence" / "proofs"


def _digest() -> str:
    files = sorted(
        path for folder in ("rtl", "models", "tb", "formal") for path in (ROOT / folder).rglob("*")
    )
    return hashlib.sha256(
        b"".join(path.read_bytes() for path in files if path.suffix in (".v", ".sv", ".py"))
    ).hexdigest()


def begin(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "stamp").write_text(_digest())


def require(folder: Path, command: str) -> None:
    if not (folder / "stamp").exists() or (folder / "stamp").read_text() != _digest():
        raise InputError(f"there are no results of `{command}` for the sources as they are now: run it first")
