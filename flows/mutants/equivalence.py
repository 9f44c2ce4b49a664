"""The unbounded proof that a mutant's outputs equal the original's."""

import subprocess
from pathlib import Path

from ..task import yosys

_PROOF_SECONDS = 120
#: ABC's `dprove` finds its own invariants. The mapping that Yosys asks of it is only the way to reach it.
_PROOF = "backup\nread_aiger {name}.aig\nstrash\ndprove\nwrite_status {name}.status\nrestore\n"


def never_differs(miter: str, folder: Path, name: str) -> bool:
    """`miter` is a script that leaves one flat module, whose outputs are 1 where the two differ."""
    (folder / f"{name}.abc").write_text(_PROOF.format(name=name))
    # The initial values are set anew at the end, as two could conflict on a wire that the mutation has tied.
    script = f"""{miter}; techmap; dffunmap; opt_clean
        setundef -init -zero; aigmap; write_aiger -zinit {name}.aig; abc -script {name}.abc"""
    try:
        yosys(script, folder, timeout_s=_PROOF_SECONDS)
    except subprocess.TimeoutExpired:
        return False
    # Yosys does not call ABC for a miter that has no gates left, and then nothing is proved.
    status = folder / f"{name}.status"
    return status.exists() and status.read_text().startswith("snl_UNSAT")
