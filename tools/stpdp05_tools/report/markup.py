"""Building HTML so that a user's text stays text: whatever is not `Markup` is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple


class Markup(str):
    """Text that is already HTML."""


class Row(NamedTuple):
    cells: Sequence[object]
    is_bad: bool = False


def tag(name: str, *content: object, css: str = "", title: str = "") -> Markup:
    attributes = "".join(
        f' {key}="{escape(value)}"' for key, value in (("class", css), ("title", title)) if value
    )
    inner = "".join(each if isinstance(each, Markup) else escape(str(each)) for each in content)
    return Markup(f"<{name}{attributes}>{inner}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Row], css: str = "") -> Markup:
    head = tag("tr", *(tag("th", heading) for heading in headings))
    body = (
        tag("tr", *(tag("td", cell) for cell in row.cells), css="bad" if row.is_bad else "") for row in rows
    )
    return tag("table", head, *body, css=css)


def folded(title: str, *content: object) -> Markup:
    return tag("details", tag("summary", title), *content)
