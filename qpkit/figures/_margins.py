"""Ticks and axis labels, pasted in as cached pixels. matplotlib's would take longer than all the curves."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties

from qpkit.figures.pen import FONT
from qpkit.figures.styles import BLACK

_HEIGHT, _BASELINE, _TICK_GREY = 22, 16, 118


@lru_cache(maxsize=1024)
def _lettering(words: str, size: float, dpi: float) -> Any:
    """Dark letters on white, as one grey level for each pixel."""
    font = FontProperties(size=size)
    width = RendererAgg(1, 1, dpi).get_text_width_height_descent(words, font, False)[0]
    renderer = RendererAgg(int(width) + 3, _HEIGHT, dpi)
    context = renderer.new_gc()
    context.set_foreground(BLACK)
    renderer.draw_text(context, 1, _BASELINE, words, font, 0)
    return (255 - 0.9 * np.asarray(renderer.buffer_rgba())[..., 3]).astype(np.uint8)


def _paste(pixels: Any, grey: Any, left: float, top: float) -> None:
    row, column = max(0, round(top)), max(0, round(left))
    under = pixels[row : row + grey.shape[0], column : column + grey.shape[1], :3]
    np.minimum(under, grey[: under.shape[0], : under.shape[1], None], out=under)


def draw_margins(
    pixels: Any, ax: Axes, across: dict[float, str], up: dict[float, str], xlabel: str, ylabel: str
) -> None:
    dpi, height, box = ax.figure.dpi, len(pixels), ax.bbox
    left, bottom, widest = box.x0, height - box.y0, 0
    x0, y0 = ax.get_xlim()[0], ax.get_ylim()[0]
    places = ax.transData.transform([(x, y0) for x in across] + [(x0, y) for y in up]).reshape(-1, 2)
    for words, (x, _) in zip(across.values(), places, strict=False):
        label = _lettering(words, FONT, dpi)
        _paste(pixels, np.full((5, 1), _TICK_GREY, np.uint8), x, bottom + 1)
        _paste(pixels, label, x - label.shape[1] / 2 + 1, bottom + 5)
    for words, (_, y) in zip(up.values(), places[len(across) :], strict=True):
        label = _lettering(words, FONT, dpi)
        widest = max(widest, label.shape[1])
        _paste(pixels, np.full((1, 5), _TICK_GREY, np.uint8), left - 5, height - y)
        _paste(pixels, label, left - 8 - label.shape[1], height - y - 10)
    label = _lettering(xlabel, FONT + 0.5, dpi)
    _paste(pixels, label, left + (box.width - label.shape[1]) / 2, bottom + 25)
    label = np.rot90(_lettering(ylabel, FONT + 0.5, dpi))
    _paste(pixels, label, left - 7 - widest - _HEIGHT, bottom - (box.height + label.shape[0]) / 2)
