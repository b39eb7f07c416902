"""A figure that is cheap to draw again: what stays is cached as pixels, and what moves is drawn over it."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qpkit.figures._margins import draw_margins
from qpkit.figures._ticks import ticks
from qpkit.figures.pen import FONT, Pen
from qpkit.figures.styles import AREAS, BLACK, GREY, RED, area, style

WIDTH, HEIGHT, DPI = 920, 420, 100
INCHES_WIDE = (WIDTH + 1e-10) / DPI  # older matplotlib rounds 9.2 × 100 down to 919
_LEFT, _RIGHT, _TOP, _BELOW, _LEGEND_ROW = 86, 16, 30, 50, 23  # pixels round each panel


class Panel(NamedTuple):
    """One pair of axes. Without `scenery`, its limits and labels can change in every frame at little cost.

    `scenery` draws what never moves, and is redrawn only when the panel changes. `log` names the
    logarithmic axes: "x", "y" or "xy". `names` labels x = 0, 1, 2, … in place of numbers.
    """

    title: str
    xlabel: str
    ylabel: str
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    log: str = ""
    scenery: Callable[[Pen], None] | None = None
    names: tuple[str, ...] = ()
    width: float = 1.0
    equal: bool = False


class Canvas:
    """With `blit=False` every artist stays on `figure`, which can then be saved in any format."""

    def __init__(self, figure: Figure | None = None, blit: bool = True) -> None:
        self.figure = figure or Figure()
        self.figure.set(size_inches=(INCHES_WIDE, HEIGHT / DPI), dpi=DPI, facecolor="white")
        self._agg: Any = FigureCanvasAgg(self.figure) if blit else None
        self._layout: object = None
        self._pens: list[Pen] = []

    def panels(self, *panels: Panel, legend: Mapping[str, str] | None = None) -> list[Pen]:
        """Start a frame, and give one pen for each panel. `legend` maps style names to their words."""
        legend = dict(legend or {})
        layout = [p if p.scenery else (p.title, p.log, p.width, p.equal) for p in panels], legend
        if layout != self._layout or not self._agg:
            self._layout = None  # so that a scenery which raises is not taken for cached
            self._build(panels, legend)
            self._layout = layout
        if self._agg:
            self._agg.restore_region(self._background)
            for pen, panel in zip(self._pens, panels, strict=True):
                if not panel.scenery:
                    pen._ax.set_xlim(panel.xlim)
                    pen._ax.set_ylim(panel.ylim)
                    draw_margins(
                        self.pixels(), pen._ax, *_tick_labels(panel, pen._ax), panel.xlabel, panel.ylabel
                    )
        return self._pens

    def message(self, text: str) -> None:
        """A frame that says why there is nothing to draw."""
        self.figure.clear()
        self._layout = None
        self.figure.text(0.5, 0.5, textwrap.fill(text, 80), ha="center", va="center", size=13, color=RED)
        if self._agg:
            self._agg.draw()

    def pixels(self) -> Any:
        """The frame as an array of RGBA bytes. The next frame overwrites it."""
        return np.asarray(self._agg.buffer_rgba())

    def _build(self, panels: tuple[Panel, ...], legend: dict[str, str]) -> None:
        self.figure.clear()
        bottom = _BELOW + self._add_legend(legend)
        unit = (WIDTH - _RIGHT - _LEFT * len(panels)) / sum(panel.width for panel in panels)
        self._pens, right = [], 0.0
        for panel in panels:
            left, right = right + _LEFT, right + _LEFT + unit * panel.width
            box = left / WIDTH, bottom / HEIGHT, (right - left) / WIDTH, (HEIGHT - _TOP - bottom) / HEIGHT
            ax = self.figure.add_axes(box)
            _dress(ax, panel, with_ticks=bool(panel.scenery) or not self._agg)
            if panel.scenery:
                panel.scenery(Pen(ax, blit=False))
            self._pens.append(Pen(ax, blit=bool(self._agg)))
        if self._agg:
            self._agg.draw()
            self._background = self._agg.copy_from_bbox(self.figure.bbox)

    def _add_legend(self, legend: dict[str, str]) -> int:
        if not legend:
            return 0
        length = sum(7.6 * len(words) + 58 for words in legend.values())
        rows = 1 if length < WIDTH - 20 else 2 if length < 1.7 * WIDTH else 3
        handles = [Patch(**area(name)) if name in AREAS else Line2D([], [], **style(name)) for name in legend]
        self.figure.legend(
            handles,
            legend.values(),
            loc="lower center",
            ncols=-(-len(legend) // rows),
            frameon=False,
            fontsize=FONT,
            labelcolor=BLACK,
            columnspacing=1.3,
            handletextpad=0.5,
            borderaxespad=0.1,
        )
        return _LEGEND_ROW * rows + 4


def _tick_labels(panel: Panel, ax: Axes) -> tuple[dict[float, str], dict[float, str]]:
    across = ticks(*panel.xlim, "x" in panel.log, most=6 if ax.bbox.width > 300 else 4)
    named = {float(place): name for place, name in enumerate(panel.names) if name}
    return named or across, ticks(*panel.ylim, "y" in panel.log, most=6)


def _dress(ax: Axes, panel: Panel, with_ticks: bool) -> None:
    ax.set(xscale="log" if "x" in panel.log else "linear", yscale="log" if "y" in panel.log else "linear")
    ax.set(xlim=panel.xlim, ylim=panel.ylim, facecolor="white", aspect="equal" if panel.equal else "auto")
    ax.minorticks_off()
    ax.spines[:].set_color(GREY)
    ax.tick_params(labelsize=FONT, color=GREY, labelcolor=BLACK)
    across, up = _tick_labels(panel, ax) if with_ticks else ({}, {})
    ax.set_xticks(list(across), list(across.values()))
    ax.set_yticks(list(up), list(up.values()))
    ax.set(xlim=panel.xlim, ylim=panel.ylim)
    ax.set_title(panel.title, size=FONT + 1, color=BLACK)
    ax.set_xlabel(panel.xlabel if with_ticks else "", size=FONT + 0.5, color=BLACK)
    ax.set_ylabel(panel.ylabel if with_ticks else "", size=FONT + 0.5, color=BLACK)
