"""Lessons 01 and 02: a bowl in one variable, with the wall x ≥ 0."""

import numpy as np

from qpkit._numerics.checks import ProblemError, Vector
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel, Pen


def bowl(x: Vector | float, c: float = 1.0) -> Vector:
    return np.asarray(x**2 / 2 + c * x)


def barrier(x: Vector | float, eta: float) -> Vector:
    """Finite behind the wall, so that a curve is seen to leave its panel."""
    return bowl(x) - eta * np.log(np.maximum(x, 1e-300))


def centre(eta: float) -> float:
    return float((np.sqrt(1 + 4 * eta) - 1) / 2)


def inside(end: float) -> Vector:
    """Points from the wall to `end`, crowded where a logarithm bends."""
    return end * np.concatenate([np.logspace(-60, -2.1, 40), np.linspace(0.09, 1, 140) ** 2])


def draw_wall(pen: Pen) -> None:
    pen.band("beyond", pen.limits[0][0], 0)
    pen.vertical("wall", 0, label="the wall")


def ball_and_wall(*, c: float = 1.0) -> Explorer:
    xs = np.linspace(-2.2, 3.2, 100)

    def draw(canvas: Canvas, c: float) -> str:
        x, z = max(0.0, -c), max(0.0, c)
        left, right = canvas.panels(
            Panel("A ball at rest", "x", "q(x)", (-2.2, 3.2), (-2.4, 2.4), scenery=draw_wall, width=1.5),
            Panel("Slack and push", "slack s", "push z", (-0.2, 2.2), (-0.2, 2.2)),
            legend={"beyond": "behind the wall", "point": "the ball", "bowl": "bottom of the bowl"},
        )
        height = float(bowl(x, c))
        left.line("objective", xs, bowl(xs, c), label="q")
        if z:
            left.arrow("gradient", (0, 0), (-z, 0), label="the bowl's pull")
            left.arrow("push", (0, 0), (z, 0), label="the wall's push")
            left.text("the bowl pulls", -0.15, 0.08, "right", "bottom", "gradient")
            left.text("the wall pushes", 0.15, -0.08, "left", "top", "push")
        left.line("point", x, height, markersize=16)
        left.handle("bowl", -c, -(c**2) / 2, lambda x, _: {"c": -x}, style="bowl", along="x")
        right.line("note", [0, 0, 2.2], [2.2, 0, 0], linewidth=2, label="sz = 0")
        right.text("touching: s = 0", 0.08, 1.7, "left", style="note")
        right.text("not touching: z = 0", 2.1, 0.05, "right", "bottom", "note")
        right.line("point", x, z, markersize=12)
        return f"The ball rests at x = {number(x)}, with slack s = {number(x)} and push z = {number(z)}."

    alt = "A ball held against a wall by two equal and opposite forces, and its slack and push on two axes."
    return Explorer("ball-and-wall", alt, {"c": slider("linear term c", c, -2.0, 2.0)}, draw)


def tangent_and_gap(*, x: float = 1.0) -> Explorer:
    xs = np.linspace(-0.6, 1.8, 60)

    def draw(canvas: Canvas, x: float) -> str:
        if x < 0:
            raise ProblemError(f"x is {x:g}, which is behind the wall. The gap needs a feasible point.")
        high, z = float(bowl(x)), x + 1
        low = high - x * z
        (pen,) = canvas.panels(
            Panel("The tangent traps q*", "x", "q(x)", (-0.6, 1.8), (-1.4, 3.0), scenery=draw_wall),
            legend={
                "objective": "q",
                "tangent": "its tangent, with slope z",
                "shade": "where q* can be",
                "optimum": "optimum",
                "beyond": "behind the wall",
            },
        )
        pen.between("shade", [0, 1.8], low, high)
        pen.line("objective", xs, bowl(xs))
        pen.line("tangent", xs, high + z * (xs - x), linewidth=2.2)
        pen.dot("tangent", 0, low)
        pen.text(f"q(x) = {number(high)}", 0.02, high, "left", "bottom")
        pen.text(f"q(x) − sz = {number(low)}", 0.05, low, "left", "top")
        pen.points("optimum", (0, 0))
        pen.handle("point", x, high, lambda x, _: {"x": x}, along="x")
        return f"The slack is s = {number(x)} and the slope is z = {number(z)}: the gap is {number(x * z)}."

    alt = "A parabola above its tangent. The optimal value lies between the point and the tangent's end."
    return Explorer("tangent-and-gap", alt, {"x": slider("point x", x, 0.0, 1.5)}, draw)


def tilted_bowl(*, z: float = 2.0) -> Explorer:
    across = (-1.6, 2.4)
    xs = np.linspace(*across, 80)

    def draw(canvas: Canvas, z: float) -> str:
        if z < 0:
            raise ProblemError(f"z is {z:g}, but a wall cannot pull. The bound needs z ≥ 0.")
        x = z - 1
        low = float(bowl(x, 1 - z))
        (pen,) = canvas.panels(
            Panel("A steady push tilts the bowl", "x", "value", across, (-1.5, 2.0), scenery=draw_wall),
            legend={
                "objective": "q",
                "push": "the tilted bowl, q − zs",
                "point": "its bottom",
                "bound": "the lower bound",
                "optimum": "optimum",
                "beyond": "behind the wall",
            },
        )
        pen.horizontal("bound", low)
        pen.line("objective", xs, bowl(xs))
        pen.line("push", xs, bowl(xs, 1 - z))
        pen.points("optimum", (0, 0))
        pen.handle("point", x, low, lambda x, _: {"z": x + 1}, along="x")
        return f"The tilted bowl's bottom is at x = {number(x)}. So q* ≥ {number(low)}."

    alt = "On the good side of the wall a tilted bowl lies under q, so its bottom is below the optimum."
    return Explorer("tilted-bowl", alt, {"z": slider("push z", z, 0.0, 2.5, 0.05)}, draw)


def soft_wall() -> Explorer:
    s = inside(2.0)

    def draw(canvas: Canvas) -> str:
        curves = {"measured": 1.0, "second": 0.3, "third": 0.05}
        left, right = canvas.panels(
            Panel("The cost of a wall", "slack s", "−η ln s", (-0.3, 2), (-0.8, 3), scenery=draw_wall),
            Panel("Its push", "slack s", "η/s", (-0.3, 2), (-0.3, 5), scenery=draw_wall),
            legend={name: f"η = {eta:g}" for name, eta in curves.items()}
            | {"bound": "a hard wall", "beyond": "behind the wall"},
        )
        for name, eta in curves.items():
            left.line(name, s, -eta * np.log(s))
            right.line(name, s, np.minimum(eta / s, 50))
        for pen in (left, right):
            pen.line("bound", [0, 0, 2], [5, 0, 0])
        return ""

    alt = "The cost −η ln s and the push η/s for three values of η. The smallest is close to a hard wall."
    return Explorer("soft-wall", alt, {}, draw)


def centre_in_one_variable(*, eta: float = 0.75) -> Explorer:
    xs, everywhere = inside(2.0), np.linspace(-0.4, 2, 50)

    def draw(canvas: Canvas, eta: float) -> str:
        x = centre(eta)
        left, right = canvas.panels(
            Panel("The barrier function", "x", "value", (-0.4, 2), (-0.5, 4), scenery=draw_wall),
            Panel("The two forces", "x", "strength", (-0.4, 2), (0, 4), scenery=draw_wall),
            legend={
                "objective": "q",
                "measured": "q − η ln x",
                "target": "centre",
                "optimum": "optimum",
                "beyond": "behind the wall",
            },
        )
        left.line("objective", everywhere, bowl(everywhere), linewidth=1.5)
        left.line("measured", xs, barrier(xs, eta), linewidth=2.6)
        left.points("optimum", (0, 0))
        left.line("target", x, barrier(x, eta), markersize=10)
        right.line("gradient", everywhere, everywhere + 1, label="the bowl's pull")
        right.line("push", xs, np.minimum(eta / xs, 40), label="the wall's push")
        right.text("pull, x + 1", 1.7, 2.8, "right", "bottom", "gradient")
        right.text("push, η/x", 1.95, eta / 1.3, "right", "bottom", "push")
        right.handle("point", x, x + 1, lambda x, _: {"eta": max(x, 0) * (x + 1)}, style="target", along="x")
        return (
            f"The centre is x = {number(x)}, where the push is {number(eta / x)}. "
            f"Its error is q − q* = {number(float(bowl(x)))}."
        )

    alt = "The barrier function's minimiser lies where the bowl's pull and the wall's push are equal."
    controls = {"eta": log_slider("barrier parameter η", eta, 0.005, 3.0)}
    return Explorer("centre-in-one-variable", alt, controls, draw)


PICTURES = {
    "ball-and-wall": ball_and_wall,
    "tangent-and-gap": tangent_and_gap,
    "tilted-bowl": tilted_bowl,
    "soft-wall": soft_wall,
    "centre-in-one-variable": centre_in_one_variable,
}
