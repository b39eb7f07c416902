"""Lesson 12: what is inside one practical step. The reader's own functions do the work."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.explorers._controls import slider, switch
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._stage import Stage
from qpkit.explorers._words import number, subscript
from qpkit.figures import Canvas, Panel
from qpkit.methods.paths import path_point
from qpkit.steps import Line


def dropped_term(*, x: float = 2.0, corrector: bool = False) -> Explorer:
    """For ½x² + x with x ≥ 0, where z = x + 1 and so Δz = Δx."""

    def draw(canvas: Canvas, x: float, corrector: bool) -> str:
        product, slope = x * (x + 1), 2 * x + 1
        dx = -product / slope
        dropped = dx**2
        target = (dropped / product) ** 3 * product
        (pen,) = canvas.panels(
            Panel("The product, and Newton's tangent", "x", "product xz", (0, 3), (-3.6, 10)),
            legend={
                "objective": "the true product x(x + 1)",
                "ray": "its tangent",
                "point": "drag the start",
            },
        )
        grid = np.linspace(0, 3, 61)
        pen.horizontal("wall", 0, linewidth=1)
        pen.line("objective", grid, grid * (grid + 1))
        pen.line("ray", grid, product + slope * (grid - x))
        aims = [("second", "predictor", 0.0), ("measured", "corrector", target - dropped)]
        left = []
        for style, name, aim in aims[: 1 + corrector]:
            new = x + (aim - product) / slope
            left.append(new * (new + 1))
            pen.arrow(style, (new, aim), (new, left[-1]), label="the dropped term")
            pen.dot(style, new, aim, "s", 8)
            pen.text(f"{name} aims at {number(aim)}", new + 0.03, aim - 0.1, "left", "top", style)
            pen.text(number(left[-1]), new, left[-1] + 0.2, "center", "bottom", style)
        pen.handle("point", x, product, lambda across, up: {"x": across}, along="x")
        words = f"The predictor leaves {number(left[0])} of {number(product)}, all of it the dropped term."
        return words + (f" Aiming lower by that much leaves {number(left[-1])}." if corrector else "")

    alt = "A parabola and its tangent. Where the tangent reaches zero, the parabola is still well above it."
    controls = {"x": slider("start x", x, 0.5, 2.6), "corrector": switch("correct", corrector)}
    return Explorer("dropped-term", alt, controls, draw)


def _reach(x: Vector, z: Vector, step: Any) -> float:
    return Line(np.concatenate([step[0] / x, step[2] / z])).alpha_hat


def three_parts(newton_step: Callable[..., Any], *, across: float = 0.1, up: float = 0.5) -> Explorer:
    """x is dragged, while y and z stay those of one point of the central path."""
    stage = Stage("standard", limits=((-0.5, 4.5), (-0.4, 3.8)))
    qp = stage.qp
    problem, centre = (qp.Q, qp.c, qp.A, qp.b), path_point(qp, 2.0)
    y, z = centre.y, centre.z

    def draw(canvas: Canvas, **place: Any) -> str:
        x = stage.point(**place)
        predicted = newton_step(problem, x, y, z, -x * z)
        reach = min(1.0, _reach(x, z, predicted))
        sigma = ((x + reach * predicted[0]) @ (z + reach * predicted[2]) / (x @ z)) ** 3
        centring = sigma * np.mean(x * z) - x * z
        centred = newton_step(problem, x, y, z, centring)
        corrected = newton_step(problem, x, y, z, centring - predicted[0] * predicted[2])
        steps = {"second": predicted, "fourth": centred, "measured": corrected}
        left, right = canvas.panels(
            stage.panel("Three parts, tip to tail", 1.15, path=False),
            Panel("How far each can go", "step length α", "smallest product", (0, 1.05), (-0.2, 2.2)),
            legend={"second": "predictor", "fourth": "+ centring", "measured": "+ correction"}
            | {"replaced": "blocked", "optimum": "optimum"},
        )
        right.horizontal("wall", 0, linewidth=1)
        tail, reaches = x, []
        for style, step in steps.items():
            left.arrow(style, stage.project(tail), stage.project(x + step[0]))
            tail = x + step[0]
            reaches.append(min(1.0, _reach(x, z, step)))
            alphas = np.linspace(0, reaches[-1], 50)[:, None]
            right.line(style, alphas[:, 0], ((x + alphas * step[0]) * (z + alphas * step[2])).min(axis=1))
            if reaches[-1] < 1:
                right.points("replaced", (reaches[-1], 0))
        blocker = ""
        if reach < 1:
            left.points("replaced", stage.project(x + reach * predicted[0]))
            first = int(np.argmin(np.concatenate([predicted[0] / x, predicted[2] / z])))
            blocker = f" before {subscript('xz'[first // x.size], first % x.size)} reaches 0"
        stage.draw_point(left, x)
        return (
            f"The predictor can go {reach:.0%} of the way{blocker}, and σ = {number(sigma)}.\n"
            f"With centring the step can go {reaches[1]:.0%}, and with the correction too, {reaches[2]:.0%}."
        )

    alt = "Three arrows tip to tail in the pentagon, and the smallest product along each of their sums."
    return Explorer("three-parts", alt, stage.point_sliders(across, up), draw)


PICTURES = {"dropped-term": dropped_term, "three-parts": three_parts}
