"""The part of the HTML report that shows a panel's picture."""

from collections.abc import Iterator
from html import escape

from stpdp05.results.record import Record

from .markup import Markup, tag

_PAGE_WIDTH, _TALLEST, _LARGEST_LED = 900, 320, 16


def render(record: Record) -> Iterator[Markup]:
    """On a mismatch there are three pictures. A movie plays beside them."""
    for each in record.walk():
        if panel := each.setup.get("panel"):
            names = [name for name in ("expected", "seen", "difference", "movie") if name in panel]
            width, height = int(panel["width"]), int(panel["height"])
            scale = max(min(_PAGE_WIDTH // (len(names) * width), _TALLEST // height, _LARGEST_LED), 1)
            yield tag("h3", f"{each.name}: {panel['name']}" if each.name else panel["name"])
            figures = (_figure(name, panel[name], scale * width) for name in names)
            yield tag("div", *figures, css="pictures")


def _figure(name: str, data: str, width: int) -> Markup:
    kind = "gif" if name == "movie" else "png"
    image = Markup(f'<img alt="{name}" width="{width}" src="data:image/{kind};base64,{escape(data)}">')
    return tag("figure", image, tag("figcaption", name))
