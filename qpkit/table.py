"""Small tables that read well in a notebook and in a terminal."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np


def _cell(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"({', '.join(f'{entry + 0:.6g}' for entry in value.ravel())})"
    if value is None or value != value:
        return "–"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def rough(error: float | None) -> str:
    """An error to one digit. Round-off differs between machines, so it is shown as a bound."""
    if error is None or error != error:
        return "–"
    return "<1e-09" if abs(error) < 1e-9 else f"{error:.0e}"


class Table:
    """A header and rows. Floats show four significant digits, and the entries of an array six."""

    def __init__(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self.header = list(header)
        self.rows = [list(row) for row in rows]

    def __repr__(self) -> str:
        lines = [self.header, *([_cell(value) for value in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def _repr_html_(self) -> str:
        wide = len(self.header) > 10  # it must still fit a notebook in a window of 1280 pixels
        look = "text-align:left;padding:2px " + ("4px;font-size:12px" if wide else "8px")

        def element(tag: str, text: str) -> str:
            whole = ";white-space:nowrap" if tag == "td" and len(text) <= 22 else ""
            return f'<{tag} style="{look}{whole}">{escape(text)}</{tag}>'

        def line(tag: str, values: Sequence[Any]) -> str:
            return "<tr>" + "".join(element(tag, _cell(value)) for value in values) + "</tr>\n"

        body = "".join(line("td", row) for row in self.rows)
        return f"<table>\n<thead>{line('th', self.header)}</thead><tbody>\n{body}</tbody></table>"
