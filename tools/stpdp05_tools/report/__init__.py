"""The views of a result record: console text, JUnit XML and HTML.

They read nothing but the record, so a saved result can be shown again. It uses only `stpdp05`.
"""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from stpdp05.errors import InputError
from stpdp05.results.record import PASSED, Record

from . import console, html, junit

OUTPUTS = ("results.json", "results.xml", "report.html")


def present(
    record: Record, source: Path, as_json: bool, junit_path: Path | None, html_path: Path | None
) -> int:
    """Print a result that came from `source`, write the views asked for, and give the exit status."""
    refuse_to_overwrite([junit_path, html_path], inputs=[source])
    _write_views(record, junit_path, html_path)
    sys.stdout.writelines(record.json_text() if as_json else [console.render(record)])
    print()
    return int(record.verdict != PASSED)


def refuse_to_overwrite(outputs: Iterable[Path | None], inputs: Sequence[Path | None]) -> None:
    for path in outputs:
        if path and path.exists() and any(each and each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path} is the input; choose another name for the report")


def forget_reports(folder: Path, *others: Path | None) -> None:
    """An old pass must not outlive a run that breaks off."""
    for path in (*(folder / name for name in OUTPUTS), *others):
        if path and path.is_file() and not path.is_symlink():
            path.unlink()


def publish(record: Record, folder: Path) -> int:
    """Save a result in `folder`, and print it."""
    report = save_views(record, folder)
    status = present(record, folder, as_json=False, junit_path=None, html_path=None)
    print(f"Report: {report}")
    return status


def save_views(record: Record, folder: Path) -> Path:
    """The views are drawn from the saved file. Returns the path of the HTML report."""
    saved, junit_path, html_path = (folder / name for name in OUTPUTS)
    folder.mkdir(parents=True, exist_ok=True)
    record.save(saved)
    _write_views(Record.load(saved), junit_path, html_path)
    return html_path


def _write_views(record: Record, junit_path: Path | None, html_path: Path | None) -> None:
    for path, render in ((junit_path, junit.render), (html_path, html.render)):
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(render(record), encoding="utf-8", errors="backslashreplace")
