"""The Makefile."""

import subprocess

from support import ROOT


def test_make_passes_options_on_as_text(tmp_path):
    text = f"$(shell touch {tmp_path}/a) `touch {tmp_path}/b`; x"
    # With no set-up, and the command replaced by one that shows its arguments.
    done = subprocess.run(
        ["make", "-s", "sim", "SETUP=true", "VENV=printf '%s\\n'", f"PART={text}"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert f"--part={text}" in done.stdout.splitlines()
    assert not list(tmp_path.iterdir())
