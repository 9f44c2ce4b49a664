"""The files that are written from the Python tables."""

from flows import (
    generate,
)


def test_generated_files_are_current():
    assert [path.name for path, text in generate.generated().items() if path.read_text() != text] == [], (
        "run make generate"
    )
