"""Ordinary matplotlib figures, dressed like the explorers and shown with alternative text."""

from base64 import b64encode
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import LogLocator
from PIL import Image

from qpkit.figures._ticks import ticks
from qpkit.figures.canvas import DPI, INCHES_WIDE, WIDTH
from qpkit.figures.png import small_file


def subplots(columns: int = 1) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes. pyplot does not hold it, so it is shown only once."""
    figure = Figure(
        (INCHES_WIDE, 3.9), DPI, facecolor="white", layout=ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.08)
    )
    return figure, figure.subplots(1, columns)


def bundle(png: bytes, alt: str, name: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A notebook output. Its plain text never changes, as nbval compares that."""
    return {"image/png": b64encode(png).decode(), "text/plain": f"<{name}>"}, {"image/png": {"alt": alt}}


class Picture:
    """Shows a figure in a notebook, with `alt` for readers who cannot see it and its legend underneath."""

    def __init__(self, figure: Figure, alt: str) -> None:
        self.figure, self.alt = figure, alt
        entries = {
            words: handle
            for ax in figure.axes
            for handle, words in zip(*ax.get_legend_handles_labels(), strict=True)
        }
        if entries and not figure.legends:
            rows = 1 + int(sum(7.2 * len(words) + 65 for words in entries) // (WIDTH - 20))
            columns = -(-len(entries) // rows)
            figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        for ax in self.figure.axes:
            for axis in (ax.xaxis, ax.yaxis):
                if axis.get_scale() == "log" and isinstance(axis.get_major_locator(), LogLocator):
                    low, high = sorted(axis.get_view_interval())
                    labels = ticks(low, high, log=True, most=7)
                    axis.set_ticks(list(labels), list(labels.values()))
                    axis.set_ticks([], minor=True)
        agg = FigureCanvasAgg(self.figure)
        agg.draw()
        return bundle(small_file([Image.fromarray(np.asarray(agg.buffer_rgba()))]), self.alt, "picture")
