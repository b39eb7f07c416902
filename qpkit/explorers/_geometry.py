"""Lessons 01 and 02: convexity, optimality, the barrier's contours, and one Newton step."""

from typing import Any

import numpy as np

from qpkit import newton_line
from qpkit.explorers import _region as region
from qpkit.explorers._controls import slider
from qpkit.explorers._convergence import or_convergence
from qpkit.explorers._curves import Window
from qpkit.explorers._explorer import WARNING, Caption, Explorer
from qpkit.explorers._history import decades
from qpkit.explorers._stage import Stage, number, numbers
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.methods import solve
from qpkit.methods.paths import path_point
from qpkit.problem import QP


def convexity(*, coupling: float = 0.5, angle: float = 120.0) -> Explorer:
    """The contours of ½xᵀQx for Q = [[2, coupling], [coupling, 1]], and its graph along one line."""
    square, t = ((-2.0, 2.0), (-2.0, 2.0)), np.linspace(-2, 2, 60)

    def draw(canvas: Canvas, coupling: float, angle: float) -> str:
        Q = np.array([[2, coupling], [coupling, 1]])
        d = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        plane, along = canvas.panels(
            Panel("Contours of ½xᵀQx", "x₁", "x₂", *square, scenery=_cross, equal=True),
            Panel("Along the line x = t d", "t", "½xᵀQx", square[0], (-3, 6), scenery=_cross),
            legend={"contour": "above zero", "failure": "below zero", "G": "along d"},
        )
        for name, sign in (("contour", 1), ("failure", -1)):
            levels = sign * np.linspace(0.3, 3, 9) ** 2
            plane.points(
                name, region.level_curves(lambda x: region.quadratic(Q, 0, x), square, levels), linewidth=1
            )
        plane.points("G", [-2 * d, 2 * d])
        along.line("G", t, t**2 * (d @ Q @ d) / 2)
        eigenvalues = np.linalg.eigvalsh(Q)
        verdict = "Convex: no line curves down." if eigenvalues[0] >= 0 else WARNING + "Not convex: a saddle."
        return (
            f"Eigenvalues {numbers(eigenvalues)}. Curvature along d: dᵀQd = {number(d @ Q @ d)}.\n{verdict}"
        )

    controls = {
        "coupling": slider("off-diagonal Q₁₂", coupling, -2.5, 2.5, 0.05),
        "angle": slider("angle of d, degrees", angle, 0.0, 175.0, 5.0),
    }
    return Explorer("convexity", "Contours of a quadratic, and the parabola along one line.", controls, draw)


def _cross(pen: Pen) -> None:
    pen.horizontal("guide", 0)
    pen.vertical("guide", 0)


@or_convergence
def optimality(problem: QP | str = "edge", *, c1: float | None = None, c2: float | None = None) -> Explorer:
    """Move the linear term c, and watch the optimum, the active walls and their multipliers."""
    stage = Stage(problem, "mehrotra")
    plane, rows = stage.plane, np.arange(stage.m)
    walls, size = region.wall_ends(plane), 0.2 * np.ptp(plane.limits, axis=1).min()

    def scenery(pen: Pen) -> None:
        region.draw_region(pen, plane)
        region.number_walls(pen, plane)

    def draw(canvas: Canvas, c1: float, c2: float) -> str:
        qp = plane.qp.replace(c=[c1, c2])
        result = solve(qp, tolerance=1e-12)
        if result.multipliers is None or result.status != "optimal":
            canvas.message(result.message)
            return f"{WARNING}With this c the problem is {result.status}."
        u, z = result.x, result.multipliers.inequality
        s, gradient = plane.A @ u - plane.b, qp.Q @ u + qp.c
        active, top = np.flatnonzero(z > s), max(1.1 * np.r_[s, z].max(), 1e-9)
        names = tuple(str(row + 1) for row in rows) if stage.m <= 12 else ()
        left, right = canvas.panels(
            region.region_panel(plane, "The region and the contours of q", scenery)._replace(equal=True),
            Panel(
                "Slack or multiplier, never both",
                "wall i",
                "size",
                (-0.6, stage.m - 0.4),
                (0, top),
                names=names,
            ),
            legend={
                "optimum": "optimum",
                "active": "active wall",
                "step": "downhill, −∇q",
                "bar": "slack sᵢ",
                "second-bar": "multiplier zᵢ",
            },
        )
        left.points("contour", region.level_curves(lambda p: region.quadratic(qp.Q, qp.c, p), plane.limits))
        left.points("active", region.joined(ends for row, ends in walls.items() if row in active))
        if active.size:
            left.arrow("step", u, u - size * gradient / np.linalg.norm(gradient))
        left.points("optimum", u)
        right.bars("bar", rows - 0.19, s, 0.36)
        right.bars("second-bar", rows + 0.19, z, 0.36)
        pushes = ", ".join(f"wall {row + 1} with z = {number(z[row])}" for row in active)
        return (
            f"The optimum is {numbers(u)}, where q = {number(result.objective)}.\nActive: {pushes or 'none'}."
        )

    gradients = plane.polygon @ plane.qp.Q
    reach = np.maximum(0.6 * np.ptp(gradients), 1.5 * np.abs(plane.qp.c).max() * (not gradients.any())) or 1.0
    lows, highs = (-gradients.max(axis=0) - reach).tolist(), (-gradients.min(axis=0) + reach).tolist()
    controls = {
        f"c{i + 1}": slider(
            region.subscript("linear term c", i), float(plane.qp.c[i]) if c is None else c, lows[i], highs[i]
        )
        for i, c in enumerate((c1, c2))
    }
    alt = "A polygon with contours and its optimum, beside bars of each wall's slack and multiplier."
    return Explorer("optimality", alt, controls, draw)


@or_convergence
def barrier_contours(problem: QP | str = "edge", *, eta: float | None = None) -> Explorer:
    """The contours of q_η and the path of its minimiser, beside the bound mη."""
    stage = Stage(problem)
    plane, etas = stage.plane, stage.unit * np.logspace(2.2, -3.2, 50)
    excess = np.array([stage.qp.objective(x) for x in path_point(stage.qp, etas).x]) - stage.best

    def bound(pen: Pen) -> None:
        pen.line("bound", etas, stage.m * etas)
        pen.line("central-path", etas, excess)

    def draw(canvas: Canvas, eta: float) -> str:
        limits = decades(excess, stage.m * etas, floor=1e-9 * stage.unit)
        left, right = canvas.panels(
            region.region_panel(plane, "Contours of the barrier function", stage.draw_plain),
            Panel("How far from optimal", "η", "q(x(η)) − q*", (etas[-1], etas[0]), limits, "xy", bound),
            legend={
                "target": "minimiser x(η)",
                "central-path": "its path",
                "optimum": "optimum",
                "bound": "mη",
            },
        )
        x = stage.draw_barrier(left, eta)
        above = stage.qp.objective(x) - stage.best
        right.vertical("guide", eta)
        right.line("target", eta, above)
        return (
            f"x(η) = {numbers(plane.project(x))}. Its objective is {number(above)} above the optimum, "
            f"and the bound is mη = {number(stage.m * eta)}."
        )

    alt = (
        "Closed contours inside a polygon round a point of a curved path; its error stays under the line mη."
    )
    return Explorer("barrier-contours", alt, {"eta": stage.eta_slider(eta, 2.0)}, draw)


@or_convergence
def newton_step(
    problem: QP | str = "edge", *, eta: float | None = None, across: float = 0.25, up: float = 0.3
) -> Explorer:
    """The barrier function along a Newton ray, beside the parabola that Newton's method believes in."""
    stage = Stage(problem)

    def draw(canvas: Canvas, eta: float, **place: Any) -> Caption:
        x = stage.point(**place)
        d, line = newton_line(stage.qp, x, eta)
        window, drop = Window(line, reach=1.2), eta * line.decrement_squared
        limits = (-0.62 * max(drop, -eta * window.ylim[0], 1e-12), 0.3 * max(drop, 1e-12))
        left, right = canvas.panels(
            stage.ray_panel(),
            window.panel("Along the ray", "change in the barrier function")._replace(ylim=limits),
            legend={
                "step": "full step",
                "failure": "one that leaves",
                "G": "barrier",
                "model": "Newton's parabola",
                "beyond": "outside",
            },
        )
        stage.draw_ray(left, x, d, line, eta, place)
        window.draw_wall(right)
        right.line("model", window.alphas, drop * (window.alphas**2 / 2 - window.alphas))
        right.dot("model", 1, -drop / 2)
        right.line("G", window.alphas, np.minimum(eta * line.G(window.alphas), 9 * drop))
        verdict = (
            "The full step stays inside."
            if line.alpha_hat > 1
            else WARNING + "The full step leaves the region."
        )
        return stage.caption(f"The ray meets a wall at α = {number(line.alpha_hat)}.\n{verdict}")

    controls = {"eta": stage.eta_slider(eta, 0.2), **stage.point_sliders(across, up)}
    alt = (
        "A Newton step that crosses a wall of the region; along it, "
        "the barrier rises where the parabola falls."
    )
    return Explorer("newton-step", alt, controls, draw)
