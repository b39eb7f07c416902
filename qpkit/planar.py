"""Problems that can be drawn: a few chosen ones, and the plane of any with two degrees of freedom."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import lstsq, null_space, qr

from qpkit._numerics.checks import ProblemError, Vector, check_name, dense
from qpkit._numerics.form import SlackForm
from qpkit.methods import solve
from qpkit.methods.mehrotra import diagnose
from qpkit.problem import QP

_PENTAGON = [[1, 0], [0, 1], [-1, -1], [1, -2], [-3, 1]], [0, 0, -5, -4, -11]
_SLIVER = [[-1, 2], [1, -2], [1, 0], [-1, 0]], [0, -0.6, 0, -4]
_Q = np.array([[1.0, -1.0], [-1.0, 9.0]])
_WITH_SLACKS = [[1, 1, 1, 0, 0], [-1, 2, 0, 1, 0], [3, -1, 0, 0, 1]], [5, 4, 11]

_EXAMPLES: dict[str, Callable[[], QP]] = {
    "edge": lambda: QP.inequality(_Q, [-2, -16], *_PENTAGON),
    "vertex": lambda: QP.inequality(_Q, [-7, -5], *_PENTAGON),
    "inside": lambda: QP.inequality(_Q, [-2, -6], *_PENTAGON),
    "linear": lambda: QP.inequality(0 * _Q, [-2, -1], *_PENTAGON),
    "thin": lambda: QP.inequality(np.eye(2), [-6, 1], *_SLIVER),
    "standard": lambda: QP.standard(np.pad(_Q, (0, 3)), [-2, -16, 0, 0, 0], *_WITH_SLACKS),
}
EXAMPLES = tuple(_EXAMPLES)


def example(name: str = "edge") -> QP:
    """A 2-D problem: the optimum on an "edge", at a "vertex" or "inside"; a "linear" one; a "thin" region.

    "standard" is "edge" again, with three slack variables that put it in the form Ax = b, x ≥ 0.
    """
    return _EXAMPLES[check_name("example", name, _EXAMPLES)]()


def is_planar(qp: QP) -> bool:
    """Whether the equalities leave exactly two degrees of freedom."""
    form = SlackForm(qp)
    if qp.n - form.equalities > 2 or qp.n > 2000:
        return False
    return bool(
        qp.n - (np.linalg.matrix_rank(dense(form.M[: form.equalities])) if form.equalities else 0) == 2
    )


class Plane:
    """A QP seen in two of its variables, which fix the rest: x = origin + basis · u.

    `qp` is the same problem in u, as Au ≥ b with one row for each barrier term. `polygon` is its region,
    cut to the window `limits` if it is unbounded. `optimum` and `inside` are points in u.
    """

    def __init__(self, original: QP) -> None:
        if not is_planar(original):
            raise ProblemError(f"{original} cannot be drawn: its equalities must leave 2 degrees of freedom.")
        form = SlackForm(original)
        if finding := diagnose(form).no_interior():
            raise ProblemError(f"There is no region to draw. {finding.message}")
        self.original = original
        p, M = form.equalities, dense(form.M)
        basis = null_space(M[:p]) if p else np.eye(2)
        self.variables = [0, 1]
        if np.linalg.svd(basis[:2], compute_uv=False)[-1] < 0.05:
            self.variables = sorted(qr(basis.T, pivoting=True)[2][:2].tolist())
        self.basis = basis @ np.linalg.inv(basis[self.variables])
        point = lstsq(M[:p], form.rhs[:p])[0] if p else np.zeros(2)
        self.origin = point - self.basis @ point[self.variables]

        self.A, self.b = M[p:] @ self.basis, form.rhs[p:] - M[p:] @ self.origin
        value, gradient = form.evaluate(self.origin)
        Q = self.basis.T @ (form.Q @ self.basis)
        self.qp = QP((Q + Q.T) / 2, self.basis.T @ gradient, -self.A, -self.b, constant=value)
        result = solve(self.qp, tolerance=1e-10)
        if result.status != "optimal":
            raise ProblemError(f"There is no optimum to draw. {result.message}")
        self.optimum = result.x
        self.polygon, self.limits = self._outline()
        self.inside = self.polygon.mean(axis=0)

    def project(self, x: Any) -> Vector:
        """The plane's coordinates of a point, or of each row of points."""
        return np.asarray(x)[..., self.variables]

    def lift(self, u: Any) -> Vector:
        """The original variables at a point of the plane."""
        return self.origin + np.asarray(u) @ self.basis.T

    def reach(self, u: Vector, directions: Vector) -> Vector:
        """How many times each direction fits between u and the nearest wall."""
        rates = -(directions @ self.A.T) / (self.A @ u - self.b)
        return 1 / rates.max(axis=-1, initial=1e-300)

    def cut(self, low: Vector, high: Vector) -> Vector:
        """The corners, in order, of the part of a box that is feasible."""
        corners = np.array([low, [high[0], low[1]], high, [low[0], high[1]]])
        for row, side in zip(self.A, self.b, strict=True):
            slack, kept = corners @ row - side, []
            for i in range(len(corners)):
                if (slack[i - 1] < 0) != (slack[i] < 0):
                    share = slack[i] / (slack[i] - slack[i - 1])
                    kept.append(corners[i] + share * (corners[i - 1] - corners[i]))
                if slack[i] >= 0:
                    kept.append(corners[i])
            corners = np.array(kept).reshape(-1, 2)
        return corners

    def _outline(self) -> tuple[Vector, tuple[tuple[float, float], ...]]:
        far = 1e4 * max(1.0, np.abs(self.optimum).max())
        corners = self.cut(self.optimum - far, self.optimum + far)
        real = np.abs(corners - self.optimum).max(axis=1) < 0.999 * far
        points = np.vstack([corners[real], self.optimum])
        low, high = points.min(axis=0), points.max(axis=0)
        span = max(high - low)
        if not real.all():  # an unbounded region: show as much again as its corners take up
            span = span if span > 1e-9 * far else max(1.0, np.abs(self.optimum).max())
            points = self.cut(low - span, high + span)
            low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.12 * (high - low)
        low, high = low - margin, high + margin
        return self.cut(low, high), tuple(zip(low.tolist(), high.tolist(), strict=True))
