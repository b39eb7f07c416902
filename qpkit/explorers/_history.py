"""A run, step by step: positive quantities on a logarithmic axis."""

from typing import Any

import numpy as np

from qpkit.figures.canvas import Panel
from qpkit.figures.pen import Pen


def decades(*series: Any, floor: float = 1e-16) -> tuple[float, float]:
    """Limits for a logarithmic axis that holds every positive value above `floor`."""
    values = np.concatenate([np.ravel(each) for each in series])
    values = values[np.isfinite(values) & (values > 0)]
    if values.size == 0:
        return 0.1, 10.0
    low = max(float(values.min()), floor)
    return low / 2, 2 * min(max(float(values.max()), 5 * low), 1e100)


def history_panel(title: str, ylabel: str, *series: Any, floor: float = 1e-16, width: float = 1.0) -> Panel:
    steps = max(5, *(np.size(each) - 1 for each in series))
    limits = decades(*series, floor=floor)
    return Panel(title, "Newton step", ylabel, (-0.03 * steps, 1.06 * steps), limits, "y", width=width)


def draw_history(
    pen: Pen, name: str, values: Any, step: int | None = None, first: int = 0, **look: Any
) -> None:
    """Values from step `first` on. What comes after `step` is faint, and a dot marks the present."""
    values = np.maximum(values, 1e-300)
    steps = np.arange(first, first + len(values))
    shown = len(values) if step is None else min(len(values), max(0, step + 1 - first))
    if shown < len(values):
        pen.line(name, steps, values, alpha=0.18, **look)
    pen.line(name, steps[:shown], values[:shown], **look)
    if shown:
        pen.dot(name, steps[shown - 1], values[shown - 1], size=8)
