"""Drawing in one panel. Later strokes cover earlier ones."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text

from qpkit.figures.styles import BLACK, area, style

FONT = 10.5


class Pen:
    """Each method takes the name of one of the course's styles, and matplotlib keywords that change it."""

    def __init__(self, ax: Axes, blit: bool) -> None:
        self._ax, self._blit = ax, blit
        self._artists: dict[object, Any] = {}

    def _artist(self, key: object, make: Callable[[], Any]) -> Any:
        """When blitting, an artist is a rubber stamp: one serves for every stroke of its style."""
        if not self._blit or key not in self._artists:
            self._artists[key] = artist = make()
            artist.set(animated=self._blit, zorder=2)
            self._ax.add_artist(artist)
        return self._artists[key]

    def _stamp(self, artist: Any) -> None:
        if self._blit:
            self._ax.draw_artist(artist)

    def line(self, name: str, x: Any, y: Any, **changes: Any) -> None:
        """A curve, with a gap wherever it is not finite."""
        artist = self._artist((name, *changes.items()), lambda: Line2D([], [], **style(name, **changes)))
        artist.set_data(*np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(y)))
        self._stamp(artist)

    def points(self, name: str, points: Any, **changes: Any) -> None:
        """The same, for one point (x, y) or rows of them."""
        self.line(name, *np.reshape(points, (-1, 2)).T, **changes)

    def dot(self, name: str, x: Any, y: Any, marker: str = "o", size: float = 9) -> None:
        """Marks in the colour of a line style."""
        self.line(name, x, y, linestyle="none", marker=marker, markersize=size, markeredgecolor="white")

    def vertical(self, name: str, x: float, **changes: Any) -> None:
        self.line(name, x, self._ax.get_ylim(), **changes)

    def horizontal(self, name: str, y: float, **changes: Any) -> None:
        self.line(name, self._ax.get_xlim(), y, **changes)

    def arrow(self, name: str, tail: Any, tip: Any) -> None:
        to_pixels = self._ax.transData
        start, end = to_pixels.transform(np.array([tail, tip], dtype=float))
        length = float(np.hypot(*(end - start)))
        if not 0 < length < np.inf:
            return
        back = (start - end) / length * min(10.0, 0.6 * length)
        side = 0.45 * np.array([-back[1], back[0]])
        self.points(name, [tail, tip])
        head = to_pixels.inverted().transform(np.array([end + back + side, end, end + back - side]))
        self.points(name, head, linestyle="-")

    def fill(self, name: str, x: Any, y: Any, **changes: Any) -> None:
        """A polygon."""
        key = "area", name, *changes.items()
        artist = self._artist(key, lambda: Polygon([[0, 0]], **area(name, **changes)))
        artist.set_xy(np.column_stack([x, y]))
        self._stamp(artist)

    def between(self, name: str, x: Any, first: Any, second: Any) -> None:
        """The area between two curves, where both are finite."""
        x, first, second = np.broadcast_arrays(x, first, second)
        kept = np.isfinite(first) & np.isfinite(second)
        if kept.any():
            self.fill(name, np.r_[x[kept], x[kept][::-1]], np.r_[first[kept], second[kept][::-1]])

    def band(self, name: str, left: float, right: float) -> None:
        """The full height of the panel between two values of x."""
        low, high = self._ax.get_xlim()
        self.between(name, np.clip([left, right], low, high), *self._ax.get_ylim())

    def bars(self, name: str, x: Any, heights: Any, width: float = 0.7) -> None:
        corners = np.add.outer(x, np.array([-1, -1, 1, 1]) * width / 2)
        self.fill(name, corners.ravel(), np.outer(heights, [0, 1, 1, 0]).ravel())

    def text(self, words: str, x: float, y: float, ha: str = "center", va: str = "center") -> None:
        look: dict[str, Any] = {"ha": ha, "va": va, "size": FONT, "color": BLACK, "clip_on": True}
        artist = self._artist(("text", ha, va), lambda: Text(**look))
        artist.set_text(words)
        artist.set_position((x, y))
        self._stamp(artist)
