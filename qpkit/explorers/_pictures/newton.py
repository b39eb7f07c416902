"""Lesson 02: Newton's parabola, Armijo's test, the model's ellipse, and the centred points."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpkit import newton_line, path_point
from qpkit._numerics.checks import Vector, check_number
from qpkit.explorers._animation import Animation
from qpkit.explorers._controls import slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._pictures.one_wall import barrier, centre, draw_wall, inside
from qpkit.explorers._stage import Stage
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel
from qpkit.planar import Plane

_ETA = 0.2
_ANGLES = np.linspace(0, 2 * np.pi, 91)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def _slope_and_curvature(x: float) -> tuple[float, float]:
    check_number("x", x)
    return x + 1 - _ETA / x, 1 + _ETA / x**2


def _newton_move(x: float) -> float:
    slope, curvature = _slope_and_curvature(x)
    return -slope / curvature


def newton_in_one_variable(*, x: float = 0.1) -> Animation:
    near = check_number("x", x) < 0.3
    across, up = ((-0.03, 0.36), (0.5, 0.72)) if near else ((-1.0, 1.4), (-0.1, 2.3))
    xs, everywhere = inside(across[1]), np.linspace(*across, 120)

    def run(x: float) -> tuple[int, Callable[[Canvas, int], str]]:
        points = [x]
        while len(points) < 5 and points[-1] + _newton_move(points[-1]) > 0:
            points.append(points[-1] + _newton_move(points[-1]))

        def draw(canvas: Canvas, step: int) -> str:
            here = points[step]
            (slope, curvature), d = _slope_and_curvature(here), _newton_move(here)
            height, moves = float(barrier(here, _ETA)), everywhere - here
            (pen,) = canvas.panels(
                Panel(f"Newton's method with η = {_ETA}", "x", "barrier function", across, up, "", draw_wall),
                legend={
                    "measured": "barrier function",
                    "model": "Newton's parabola",
                    "sample": "its bottom",
                    "start": "start",
                    "point": "guess",
                    "target": "centre",
                    "beyond": "behind the wall",
                },
            )
            pen.line("measured", xs, barrier(xs, _ETA), linewidth=2.6)
            pen.line("model", everywhere, height + slope * moves + curvature * moves**2 / 2)
            pen.line("target", centre(_ETA), barrier(centre(_ETA), _ETA), markersize=10)
            bottom = height + slope * d / 2
            pen.line("note", [here, here], [height, bottom - 0.07 * np.ptp(up)])
            pen.line("sample", here + d, bottom, markersize=8)
            level = bottom - 0.07 * np.ptp(up)
            pen.arrow("step" if here + d > 0 else "failure", (here, level), (here + d, level), label="d")
            if abs(d) > 0.03 * np.ptp(across):
                pen.text("d", here + d / 2, level, va="bottom")
            pen.line("point", here, height, markersize=10)
            pen.handle("point", x, float(barrier(x, _ETA)), lambda x, _: {"x": x}, style="start", along="x")
            words = (
                f"At x = {here:.4g}: slope {number(slope)}, curvature {number(curvature)}, d = {number(d)}."
            )
            return words + (f"\n{WARNING}x + d = {number(here + d)} is behind the wall." * (here + d <= 0))

        return len(points) - 1, draw

    alt = "A parabola fitted to the barrier function at one point, and the step to its bottom."
    start = slider("start x", x, 0.02, 0.95 * across[1])
    return Animation("newton-in-one-variable", alt, {"x": start}, run)


def armijo(*, x: float = 0.38) -> Explorer:
    xs = inside(1.3)

    def draw(canvas: Canvas, x: float) -> str:
        d, height = _newton_move(x), float(barrier(x, _ETA))
        slope = _slope_and_curvature(x)[0] * d
        wall, scale = -x / d if d < 0 else np.inf, max(-slope, 1e-12)
        left, right = canvas.panels(
            Panel("Where the trials land", "x", "barrier function", (-0.7, 1.3), (0.3, 2.2), "", draw_wall),
            Panel(
                "Armijo's test", "step length α", "change", (0, 1.15), (-0.6 * scale, 0.6 * scale), width=1.3
            ),
            legend={
                "measured": "barrier function",
                "point": "start",
                "good-bar": "steps that pass",
                "replaced": "failed",
                "sample": "accepted",
                "beyond": "behind the wall",
            },
        )
        alphas = min(wall, 1.15) * (1 - inside(1.0)[::-1])
        change, line = barrier(x + alphas * d, _ETA) - height, 0.1 * slope * alphas
        right.band("beyond", min(wall, 1.15), 1.15)
        right.horizontal("guide", 0)
        right.between("good-bar", alphas[change <= line], -0.6 * scale, -0.56 * scale)
        right.line("tangent", [0, 1.15], [0, 1.15 * slope], label="what the slope promises")
        right.line("bound", [0, 1.15], [0, 0.115 * slope], label="Armijo's line")
        right.text("what the slope promises", 0.5, 0.5 * slope, "left", "bottom", "tangent")
        right.text("Armijo's line", 0.25, 0.05 * slope, "left", "top")
        right.line("measured", alphas, change, linewidth=2.6)
        left.line("measured", xs, barrier(xs, _ETA), linewidth=2.6)
        verdicts = []
        for alpha in 0.5 ** np.arange(8):
            rise = float(barrier(x + alpha * d, _ETA)) - height
            passes = rise <= 0.1 * alpha * slope + 1e-15
            name, outside = "sample" if passes else "replaced", alpha >= wall
            left.line(name, x + alpha * d, height if outside else height + rise, markersize=9)
            right.line(name, alpha, min(rise, 0.55 * scale), markersize=9)
            verdict = "passes" if passes else "is outside" if outside else "fails"
            if slope < -1e-12 and not outside:
                share = f"it gains {rise / (alpha * slope):.0%} of what the slope promises"
                verdict += f": {share if rise < 0 else 'it goes up'}"
            verdicts.append(f"α = {alpha:g} leads to x = {number(x + alpha * d)}, and {verdict}.")
            if passes:
                break
        left.handle("point", x, height, lambda x, _: {"x": x}, along="x")
        return "\n".join(verdicts)

    alt = "Along a Newton step the barrier function dips under Armijo's line, and then rises above it."
    return Explorer("armijo", alt, {"x": slider("point x", x, 0.03, 1.2)}, draw)


def _derivatives(plane: Plane, x: Vector, eta: float) -> tuple[Vector, Vector]:
    """The barrier function's gradient and Hessian, at a point or at each row of points."""
    scaled = plane.A / (x @ plane.A.T - plane.b)[..., None]
    gradient = x @ plane.qp.Q + plane.qp.c - eta * scaled.sum(axis=-2)
    return gradient, plane.qp.Q + eta * scaled.swapaxes(-1, -2) @ scaled


def _unit_ellipse(hessian: Vector) -> Vector:
    """The moves v with vᵀHv = 1."""
    return _CIRCLE @ np.linalg.inv(np.linalg.cholesky(hessian))


def newton_and_downhill(*, eta: float = 0.5, across: float = 0.88, up: float = 0.95) -> Explorer:
    stage = Stage("edge")

    def draw(canvas: Canvas, eta: float, **place: Any) -> str:
        x = stage.point(**place)
        gradient, hessian = _derivatives(stage.plane, x, eta)
        d = np.linalg.solve(hessian, -gradient)
        ellipse = x + d + np.sqrt(-gradient @ d) * _unit_ellipse(hessian)
        whole, reach = stage.panel("Two ways down", path=False)._replace(equal=True), np.abs(d).max() + 0.05
        across, up = ((middle - 1.3 * reach, middle + 1.3 * reach) for middle in x + d / 2)
        pens = canvas.panels(
            whole,
            whole._replace(title="Close up", xlim=across, ylim=up),
            legend={
                "point": "x",
                "contour": "true contours",
                "model": "the model's contour",
                "step": "Newton's step",
                "gradient": "straight downhill",
                "target": "centre",
                "optimum": "optimum",
            },
        )
        for pen in pens:
            stage.draw_barrier(pen, eta)
            pen.points("model", ellipse, linewidth=2.4)
            pen.arrow("gradient", x, x - gradient * np.linalg.norm(d) / np.linalg.norm(gradient))
            pen.arrow("step", x, x + d)
            pen.points("point", x)
        stage.draw_point(pens[0], x)
        flat, steep = np.linalg.eigvalsh(hessian)
        return (
            f"The model's curvature is {number(steep)} across the ellipse, and {number(flat)} along it.\n"
            "The downhill arrow is drawn as long as Newton's."
        )

    alt = "Near a wall the model's contour is a thin ellipse along it, and Newton's step goes to its middle."
    controls = {"eta": stage.eta_slider(eta, 0.5), **stage.point_sliders(across, up)}
    return Explorer("newton-and-downhill", alt, controls, draw)


def _centred_patch(plane: Plane, eta: float) -> Vector:
    """The curve λ² = ¼, by bisection along rays from the centre. It lies inside the ellipse vᵀHv = η."""
    middle = path_point(plane.qp, eta).x
    rays = np.sqrt(eta) * _unit_ellipse(_derivatives(plane, middle, eta)[1])
    share = np.full((len(rays), 1), 0.5)
    for halving in range(2, 16):
        gradient, hessian = _derivatives(plane, middle + share * rays, eta)
        squared = gradient[:, None] @ np.linalg.solve(hessian, gradient[..., None]) / eta
        share += np.where(squared[:, 0] < 1 / 4, 1, -1) * 0.5**halving
    return middle + share * rays


def centred_points(*, across: float = 0.4, up: float = 0.45) -> Explorer:
    stage, etas = Stage("edge"), {"measured": 10.0, "second": 1.0, "third": 0.1}
    patches = {name: _centred_patch(stage.plane, eta) for name, eta in etas.items()}

    def draw(canvas: Canvas, **place: Any) -> str:
        x, whole = stage.point(**place), stage.panel("The points with λ² < ¼")._replace(equal=True)
        pens = canvas.panels(
            whole,
            whole._replace(title="Close to the optimum", xlim=(2.1, 3.3), ylim=(1.5, 2.3)),
            legend={name: f"η = {eta:g}" for name, eta in etas.items()} | {"central-path": "central path"},
        )
        for pen in pens:
            for name, patch in patches.items():
                pen.fill("neighbourhood", *patch.T, label="centred points")
                pen.points(name, patch)
        stage.draw_point(pens[0], x)
        squares = {eta: newton_line(stage.qp, x, eta)[1].decrement_squared for eta in etas.values()}
        readings = ", ".join(f"{number(squared)} for η = {eta:g}" for eta, squared in squares.items())
        return f"At the blue point, which you can drag, λ² is {readings}."

    alt = "Three patches of centred points along the central path, each smaller and flatter than the last."
    return Explorer("centred-points", alt, stage.point_sliders(across, up), draw)


PICTURES = {
    "newton-in-one-variable": newton_in_one_variable,
    "armijo": armijo,
    "newton-and-downhill": newton_and_downhill,
    "centred-points": centred_points,
}
