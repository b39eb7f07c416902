"""G(α) in a window that fits it, with the wall and the steps that the rules choose."""

from typing import Any

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.figures.canvas import Panel
from qpkit.figures.pen import Pen
from qpkit.steps import exact


class Window:
    """`depth` and `height` are how far it reaches below and above zero, in units of G's own dip."""

    def __init__(self, line: Any, depth: float = 1.5, height: float = 0.8, reach: float = 0.0) -> None:
        self.line = line
        best = exact(line)
        self.best = best if 0 < best < 1e6 else np.nan
        typical = float(np.nan_to_num(self.best, nan=min(1.0, line.alpha_hat / 2)))
        self.end = max(reach, min(1.2 * line.alpha_hat, max(2.4 * typical, 1.15)))
        dip = max(-float(line.G(typical * (1 - 1e-9))), 1e-12)
        self.ylim = -depth * dip, height * dip
        self.alphas: Vector = np.linspace(0, self.end, 160)
        if line.alpha_hat < self.end:  # a logarithm rises only very near its wall
            near = line.alpha_hat * (1 - np.logspace(-2, -12, 24))
            self.alphas = np.sort(np.r_[self.alphas, near])

    def panel(self, title: str, ylabel: str = "G(α)", width: float = 1.15) -> Panel:
        return Panel(title, "step length α", ylabel, (0, self.end), self.ylim, width=width)

    def draw_wall(self, pen: Pen) -> None:
        pen.horizontal("guide", 0)
        if self.line.alpha_hat < self.end:
            pen.band("beyond", self.line.alpha_hat, self.end)

    def clipped(self, values: Any) -> Vector:
        """The first infinite value becomes a high one, so that a curve is seen to leave the window."""
        low, high = self.ylim
        return np.clip(values, low - 3 * (high - low), high + 3 * (high - low))

    def draw(self, pen: Pen, name: str, curve: Any, step: float = np.nan) -> None:
        """A curve, and a dot on it at its step."""
        pen.line(name, self.alphas, self.clipped(curve(self.alphas)))
        if 0 < step <= self.end:
            pen.dot(name, step, curve(step))

    def draw_G(self, pen: Pen) -> None:
        self.draw(pen, "G", self.line.G, self.best)

    def draw_landing(self, pen: Pen, name: str, step: float) -> None:
        """Where a step lands on G. One that is off the picture is an arrowhead at the edge."""
        low, high = self.ylim
        if 0 < step <= self.end:
            pen.vertical(name, step, linewidth=1.0, linestyle="-")
            pen.dot(name, step, self.line.G(step), "s")
        elif step == step:
            place, marker = (0.02, "<") if step <= 0 else (0.98, ">")
            pen.dot(name, place * self.end, low + 0.06 * (high - low), marker, 13)


def slack_panel(y: Vector, width: float, *also: float) -> Panel:
    reach = 1.15 * max(float(np.abs(y).max()), *(abs(value) for value in also), 1e-12)
    names = ("", *map(str, range(1, y.size + 1))) if y.size <= 6 else ()
    return Panel("The entries of y", "i", "yᵢ", (0.4, y.size + 0.6), (-reach, reach), "", None, names, width)


def draw_slacks(pen: Pen, y: Vector) -> None:
    pen.horizontal("guide", 0)
    pen.bars("bar", np.arange(1, y.size + 1), y, 0.7 if y.size < 60 else 1.0)
