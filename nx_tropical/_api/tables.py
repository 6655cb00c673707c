"""Tables of results, as text and for a notebook."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

Rows = Sequence[Sequence[str]]  # the first is the header


def as_text(rows: Rows) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in rows]
    return "\n".join(lines)


def as_html(rows: Rows, caption: Iterable[object]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows[1:])
    return (
        f"<table class='table'><thead>{row('th', rows[0])}</thead><tbody>{body}</tbody></table>"
        f"<p>{html.escape(' '.join(map(str, caption)))}</p>"
    )
