"""Lessons 04 and 05: what a curve above G, a curve below it, and Wolfe's tests each say about a step."""

from typing import Any

import numpy as np

from qpkit import steps
from qpkit._numerics.checks import ProblemError
from qpkit.explorers._curves import Window, draw_slacks, slack_panel, y_sliders
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel, Pen
from qpkit.steps import Line
from qpkit.steps.rules import CURVATURE, SUFFICIENT_DECREASE


def _draw_ceiling(pen: Pen, window: Window) -> str:
    line, step = window.line, steps.majorant(window.line)
    window.draw_wall(pen)
    alphas = window.alphas[window.alphas * line.norm < 1]
    pen.between("second-shade", alphas, window.clipped(line.majorant(alphas)), window.ylim[0])
    window.draw_G(pen)
    window.draw_landing(pen, "majorant", step)
    window.draw(pen, "majorant", line.majorant, step)
    return (
        f"The ceiling's step is {number(step)}. It promises G ≤ {number(line.majorant(step))} (the dot), "
        f"and G is {number(line.G(step))} (the square)."
    )


def ceiling(y: Any = (2, -1, 2)) -> Explorer:
    def draw(canvas: Canvas, **y: float) -> str:
        window = Window(Line(list(y.values())), depth=1.2, height=0.5)
        left, right = canvas.panels(
            slack_panel(window.line.y, 0.5, 3.0),
            window.panel("G under its ceiling"),
            legend={
                "G": "G",
                "majorant": "the ceiling M",
                "second-shade": "under the ceiling",
                "beyond": "past α̂",
            },
        )
        draw_slacks(left, window.line.y, drag=True)
        best = f"The best step is {number(window.best)}." if window.best > 0 else "G has no lowest point."
        return f"{_draw_ceiling(right, window)}\n{best}"

    alt = "A dashed ceiling dips below zero, and traps the curve G in the shaded space under it."
    return Explorer("ceiling", alt, y_sliders(y, -3.0, 3.0), draw)


def ceiling_and_floor(y: Any = (0.9, 0.3, -0.2)) -> Explorer:
    line = Line(y)
    step = steps.minorant(line)
    if not (0 < step < np.inf and line.N and (line.y**3).sum() / line.N <= line.N / line.S):
        raise ProblemError(
            "For this y the matched curve is not a floor with a lowest point. Try minorant_line."
        )
    depth = 1.2 * float(line.minorant(step) / line.G(steps.exact(line)))

    def draw(canvas: Canvas) -> str:
        near, far = Window(line, depth), Window(line, depth, reach=1.2 * step)
        left, right = canvas.panels(
            near.panel("A ceiling traps G"),
            far.panel("A floor leaves G free"),
            legend={"G": "G", "majorant": "ceiling", "minorant": "floor", "beyond": "past α̂"},
        )
        promise = _draw_ceiling(left, near)
        left.text("← G must be in here", 1 / line.norm, 0.75 * near.ylim[0], "left", style="majorant")
        far.draw_wall(right)
        right.between("shade", far.alphas, far.clipped(line.minorant(far.alphas)), far.ylim[1])
        far.draw_G(right)
        right.vertical("minorant", step, linewidth=1.0, linestyle="-")
        far.draw(right, "minorant", line.minorant, step)
        right.text("G could be\nanywhere in here", 0.55 * far.end, 0.25 * far.ylim[0], style="minorant")
        return (
            f"{promise}\nThe floor's step is {number(step)}. It says only G ≥ {number(line.minorant(step))}, "
            f"and G is {number(line.G(step))}."
        )

    alt = "Under a ceiling's lowest point G must be negative. Over a floor's lowest point it may be infinite."
    return Explorer("ceiling-and-floor", alt, {}, draw)


def wolfe(y: Any = (2, -1, 2)) -> Explorer:
    window = Window(Line(y), depth=1.2, height=0.3)
    line, steepness = window.line, window.line.decrement_squared
    alphas = window.alphas[window.alphas < line.alpha_hat]
    fallen = line.G(alphas) <= -SUFFICIENT_DECREASE * steepness * alphas
    accepted = alphas[fallen & (np.abs(line.slope(alphas)) <= CURVATURE * steepness)]
    if not accepted.size:
        raise ProblemError("No step in the picture passes both of Wolfe's tests. Try another y.")

    def draw(canvas: Canvas) -> str:
        reach = (-1.3 * steepness, 1.3 * steepness)
        left, right = canvas.panels(
            window.panel("Fallen enough: under the line", width=1.0),
            Panel("Flat enough: between the lines", "step length α", "G′(α)", (0, window.end), reach),
            legend={"neighbourhood": "steps that pass both tests", "bound": "the tests", "beyond": "past α̂"},
        )
        for pen in (left, right):
            window.draw_wall(pen)
            pen.band("neighbourhood", accepted[0], accepted[-1])
        left.line("bound", alphas, -SUFFICIENT_DECREASE * steepness * alphas)
        window.draw_G(left)
        for sign in (-1, 1):
            right.horizontal("bound", sign * CURVATURE * steepness)
        right.line("G", alphas, line.slope(alphas).clip(max=3 * steepness), label="G′")
        return f"Wolfe accepts the steps from about {accepted[0]:.2f} to {accepted[-1]:.2f}."

    alt = "A band of steps has G under a gently falling line, and its slope between two levels."
    return Explorer("wolfe", alt, {}, draw)


PICTURES = {"ceiling": ceiling, "ceiling-and-floor": ceiling_and_floor, "wolfe": wolfe}
