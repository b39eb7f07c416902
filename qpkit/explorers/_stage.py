"""A problem made ready for an explorer: its plane if it has one, its scale, and a point that sliders move."""

from functools import cached_property
from typing import Any

import numpy as np

from qpkit._numerics.checks import ProblemError, Vector, check_number
from qpkit._numerics.form import SlackForm
from qpkit.explorers import _region as region
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._convergence import CannotDraw, as_problem
from qpkit.explorers._explorer import Caption
from qpkit.explorers._history import history_panel
from qpkit.figures.canvas import Panel
from qpkit.figures.pen import Pen
from qpkit.methods import solve
from qpkit.methods.paths import path_point
from qpkit.planar import Plane, is_planar
from qpkit.problem import QP


class Stage:
    """`unit` is a power of ten near the η at which the objective and the barrier pull equally."""

    def __init__(self, problem: QP | str, method: str = "barrier") -> None:
        self.qp, self._method = as_problem(problem), method
        self.m = SlackForm(self.qp).m
        if self.m == 0:
            raise CannotDraw(self.qp, "With no inequality and no bound, there is no barrier and no path.")
        self.run = solve(self.qp, "barrier", tolerance=1e-7)
        if self.run.status != "optimal":
            raise CannotDraw(self.qp, f"There is no path to draw. {self.run.message}")
        self.best = solve(self.qp, tolerance=1e-10).objective
        self.flat = is_planar(self.qp)
        if self.flat:
            spread = np.ptp(region.quadratic(self.plane.qp.Q, self.plane.qp.c, self.plane.polygon)) / 4
        else:
            spread = self.run.trace.objective[0] - self.best
        self.unit = 10.0 ** round(np.log10(spread / self.m)) if spread > 1e-12 else 1.0

    @cached_property
    def plane(self) -> Plane:
        if not is_planar(self.qp):
            raise CannotDraw(self.qp, "This problem does not lie in a plane.", self._method)
        try:
            return Plane(self.qp)
        except ProblemError as error:
            raise CannotDraw(self.qp, str(error)) from None

    def curve(self, weights: Any = 1.0, points: int = 60) -> Vector:
        """A path in the plane, from near its centre to the optimum. Its points are closest where it bends."""
        exponents = np.sinh(np.linspace(1.9, -2.1, points))
        path = path_point(self.qp, self.unit * 10**exponents, weights)
        return self.plane.project(path.x)

    @cached_property
    def path(self) -> Vector:
        return self.curve()

    def draw_plain(self, pen: Pen) -> None:
        region.draw_region(pen, self.plane)
        pen.points("central-path", self.path)
        pen.points("optimum", self.plane.optimum)

    def draw_without_path(self, pen: Pen) -> None:
        plane = self.plane
        region.draw_region(pen, plane)
        curves = region.level_curves(lambda u: region.quadratic(plane.qp.Q, plane.qp.c, u), plane.limits)
        pen.points("contour", curves, alpha=0.5)
        pen.points("optimum", plane.optimum)

    def eta_slider(self, eta: float | None, default: float, label: str = "barrier parameter η") -> Any:
        return log_slider(
            label, default * self.unit if eta is None else eta, 1e-3 * self.unit, 100 * self.unit
        )

    def point_sliders(self, across: float, up: float) -> dict[str, Any]:
        """Shares of the region's width and height, so that the point is always inside."""
        if not self.flat:
            return {"step": slider("point: step of a run", 0, 0, len(self.run.trace.x) - 1, 1)}
        return {
            "across": slider("point: left to right", check_number("across", across, 0, 1), 0.02, 0.98, 0.01),
            "up": slider("point: bottom to top", check_number("up", up, 0, 1), 0.02, 0.98, 0.01),
        }

    def point(self, across: float = 0.5, up: float = 0.5, step: int = 0) -> Vector:
        if not self.flat:
            return self.run.trace.x[step]
        corners = self.plane.polygon
        first = corners[:, 0].min() + across * np.ptp(corners[:, 0])
        (left, low), (right, high) = corners.T, np.roll(corners, -1, axis=0).T
        crossed = (left < first) != (right < first)
        heights = (low + (first - left) * (high - low) / np.where(crossed, right - left, 1))[crossed]
        return self.plane.lift([first, heights.min() + up * np.ptp(heights)])

    def errors(self, objectives: Vector) -> Vector:
        return np.abs(objectives - self.best) / max(1.0, abs(self.best))

    def ray_panel(self, width: float = 1.0) -> Panel:
        if self.flat:
            return region.region_panel(self.plane, "The Newton ray", self.draw_plain, width)
        errors = self.errors(self.run.trace.objective)
        return history_panel("A barrier run", "relative error in q", errors, floor=1e-10, width=width)

    def draw_ray(
        self, pen: Pen, x: Vector, d: Vector, line: Any, rho: Any, place: Any, **steps: float
    ) -> None:
        """The barrier's contours, the ray, and where each rule's step lands on it."""
        if not self.flat:
            errors = np.maximum(self.errors(self.run.trace.objective), 1e-10)
            pen.line("measured", np.arange(errors.size), errors)
            pen.line("point", place["step"], errors[place["step"]], markersize=12)
            return
        u, direction = self.plane.project(x), self.plane.project(d)
        self.draw_barrier(pen, rho)
        region.draw_ray(pen, self.plane, u, direction, line.alpha_hat)
        for name, alpha in steps.items():
            if abs(alpha) < 1e9:
                across, up = u + alpha * direction
                pen.dot(name, across, up, "s", 8)

    def draw_barrier(self, pen: Pen, rho: Any) -> Vector:
        """The barrier function's contours and its minimiser, which is returned."""
        scale = float(np.mean(rho))
        x = path_point(self.qp, scale, np.divide(rho, scale)).x
        pen.points("contour", region.barrier_curves(self.plane, rho, self.plane.project(x)))
        pen.points("optimum", self.plane.optimum)  # again, as the contours crowd over it
        pen.points("target", self.plane.project(x))
        return x

    def caption(self, words: str) -> Caption:
        return words if self.flat else (words, self._table)

    @cached_property
    def _table(self) -> Any:
        return self.run.trace.table("objective", "eta", "decrement_squared", "alpha_hat", "alpha")


def number(value: float) -> str:
    return f"{value:.3g}".replace("inf", "∞").replace("nan", "undefined").replace("-", "−")


def numbers(values: Any) -> str:
    shown = ", ".join(number(round(value, 9) + 0.0) for value in values[:6])
    return f"({shown}{', …' if len(values) > 6 else ''})"
