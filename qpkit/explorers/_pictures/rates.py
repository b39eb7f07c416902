"""Lessons 04 and 05: the two proofs that are read off the graph of r(t) = (t − ln(1 + t))/t²."""

from functools import partial
from typing import Any

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.explorers._controls import slider
from qpkit.explorers._curves import y_sliders
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel, Pen
from qpkit.steps import Line
from qpkit.steps.line import log_or_wall


def _rate(t: Any) -> Any:
    t = np.asarray(t, dtype=float)
    near = np.abs(t) < 1e-5  # where the difference cancels
    return np.where(near, 1 / 2 - t / 3, (t - log_or_wall(t)) / np.where(near, 1, t * t))


def _draw_walls(pen: Pen, y: Vector, alpha: float, sizes: Any = None) -> None:
    """The graph of r, with a numbered handle for each wall. Equal walls share one label."""
    t = np.linspace(-0.995, pen.limits[0][1], 300)
    pen.line("G", t, _rate(t), label="r(t)", linewidth=1.8)
    heights = np.minimum(_rate(alpha * y), pen.limits[1][1])
    for index, (entry, height) in enumerate(zip(y, heights, strict=True)):
        if sizes is not None:
            pen.dot("measured", alpha * entry, height, size=sizes[index], alpha=0.45, label="its share")
        moved = partial(lambda name, t, _: {name: t / alpha}, f"y{index + 1}")
        pen.handle(f"y{index + 1}", alpha * entry, height, moved, along="x", label=f"wall {index + 1}")
        same = np.flatnonzero(np.isclose(y, entry)) + 1
        if same[0] == index + 1:
            gap = 0.04 * np.ptp(pen.limits[1]) * (1 if sizes is None else 1.5)
            pen.text(", ".join(map(str, same)), alpha * entry, height - gap, va="top", style="measured")


def rates(y: Any = (2, -1, 2), *, alpha: float = 0.25) -> Explorer:
    top = 1.6

    def draw(canvas: Canvas, alpha: float, **entries: float) -> str:
        y = np.array(list(entries.values()))
        worst, edges = -alpha * np.linalg.norm(y), np.cumsum([0, *(alpha * y) ** 2])
        level, heights = float(_rate(worst)), _rate(alpha * y)
        left, right = canvas.panels(
            Panel("Each wall's rate", "t = αyᵢ", "r(t)", (-1.05, 1.05), (0, top)),
            Panel(
                "Each wall's charge, as an area",
                "widths (αyᵢ)², side by side",
                "rate",
                (0, 1.15 * edges[-1] or 1),
                (0, top),
            ),
            legend={"G": "r(t)", "point": "real walls", "majorant": "the pretend wall, at −α‖y‖"},
        )
        left.band("beyond", -2, -1)
        _draw_walls(left, y, alpha)
        roof = min(level, 2 * top)
        right.fill("second-shade", [0, edges[-1], edges[-1], 0], [0, 0, roof, roof], label="pretend charge")
        for index, height in enumerate(np.minimum(heights, 2 * top)):
            start, end = edges[index : index + 2]
            right.fill(
                "bar", [start, end, end, start], [0, 0, height, height], alpha=0.6, label="real charge"
            )
            right.line("measured", [start, start, end, end], [0, height, height, 0], linewidth=1.2)
            if end - start > 0.04 * edges[-1]:
                right.text(str(index + 1), (start + end) / 2, min(height, top) / 2)
        right.line("majorant", [0, edges[-1], edges[-1]], [roof, roof, 0])
        if worst <= -1:
            return WARNING + "The step reaches the pretend wall, whose charge is then infinite. Lower α."
        left.horizontal("majorant", level)
        left.dot("majorant", worst, level, "s")
        return (
            f"The real walls charge {number(np.diff(edges) @ heights)} in all. "
            f"The pretend wall charges {number(edges[-1] * level)}, at the rate {number(level)}."
        )

    alt = "The rate r falls from left to right, so the real walls' rectangles fit inside the pretend wall's."
    return Explorer(
        "rates", alt, {"alpha": slider("step length α", alpha, 0.05, 0.35), **y_sliders(y, -3.0, 3.0)}, draw
    )


def balance_point(y: Any = (-0.85, -0.55, -0.3)) -> Explorer:
    """At α = 1, where t is y itself."""

    def draw(canvas: Canvas, **entries: float) -> str:
        line = Line(list(entries.values()))
        (pen,) = canvas.panels(
            Panel("Beads on the graph of r", "t = αyᵢ, drawn for α = 1", "r(t)", (-1.0, 0.9), (0.05, 1.8)),
            legend={
                "point": "real walls",
                "target": "their centre of mass",
            },
        )
        shares, heights = line.y**2 / (line.N or 1), _rate(line.y)
        _draw_walls(pen, line.y, 1.0, 6 + 26 * np.sqrt(shares))
        if line.S == 0:
            return WARNING + "S = 0, so there is no matched wall."
        balance, average, phi = float(shares @ line.y), float(shares @ heights), line.N / line.S
        pen.horizontal("fourth", average, linewidth=1.0, label="the average rate")
        edge, side = (0.9, "right") if balance < 0 else (-0.98, "left")  # away from the beads
        pen.text("the average rate", edge, average, side, "bottom", "fourth")
        pen.line("note", balance, [0, average], label="the balance point")
        pen.text("αφ*", balance, 0.05, "right", "bottom")
        pen.points("target", (balance, average), markersize=10)
        pen.dot("family", phi, _rate(phi), "s", 10)
        pen.text("the pretend wall, at αφ", phi + 0.01, float(_rate(phi)) + 0.03, "left", "bottom", "family")
        verdict = "φ ≥ φ*, so L is a floor." if phi >= balance - 1e-12 else "φ < φ*, so L is not a floor."
        hidden = "" if -0.91 < phi < 0.9 else " The pretend wall is off the picture."
        return f"The balance point is φ* = {number(balance)}, and φ = N/S = {number(phi)}.\n{verdict}{hidden}"

    alt = "Beads on a convex curve have their centre of mass above it. The pretend wall sits lower."
    return Explorer("balance-point", alt, y_sliders(y, -0.88, 0.55), draw)


PICTURES = {"rates": rates, "balance-point": balance_point}
