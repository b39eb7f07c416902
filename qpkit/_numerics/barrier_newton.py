"""What the two barrier methods share: a strictly feasible start, the Newton direction, the last step."""

from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.checks import ProblemError, Vector, as_positive_vector, as_vector, check_number, largest
from qpkit._numerics.factor import symmetric_product
from qpkit._numerics.form import SlackForm, SmoothForm, form_of
from qpkit._numerics.kkt import NewtonSystem
from qpkit.problem import QP, SmoothProblem
from qpkit.steps import Line, WeightedLine


def strictly_feasible(form: SlackForm, x0: Any, name: str = "x0") -> Vector:
    x = as_vector(name, x0, form.n, "one for each variable")
    excess, p = form.M @ x - form.rhs, form.equalities
    allowed = 1e-8 * (abs(form.M) @ np.abs(x) + np.abs(form.rhs))[:p]
    for row in np.flatnonzero(np.concatenate([np.abs(excess[:p]) > allowed, excess[p:] <= 0]))[:1]:
        found = "misses it by" if row < p else "leaves a slack of"
        raise ProblemError(
            f"{name} must be strictly feasible, but at {form.describe(row)} it {found} {excess[row]:.3g}. "
            "Give a point inside the region"
            + (", or leave x0 out to have one found." if name == "x0" else ".")
        )
    return x


class BarrierNewton:
    """Newton's method for objective − Σρᵢ ln sᵢ. `aim` finds the direction at x, and `move` follows it."""

    def __init__(self, form: SlackForm, x: Vector) -> None:
        self.form, self.x = form, x
        self.w = np.zeros(form.rhs.size)
        self._system: NewtonSystem | None = None
        self._start_size = max(1.0, largest(x))
        self.objective, self._gradient = form.evaluate(x)

    @property
    def growth(self) -> float:
        """How many times larger x is than at the start."""
        return largest(self.x) / self._start_size

    def aim(self, rho: Vector | float) -> None:
        form, p = self.form, self.form.equalities
        if isinstance(form, SmoothForm):
            form.move_to(self.x)
        if self._system is None or isinstance(form, SmoothForm):
            self._system = NewtonSystem(form, exact_slacks=True)
        miss = form.rhs - form.M @ self.x
        s = -miss[p:]
        if not (s > 0).all() or self.growth > 1e20:
            raise LinAlgError("a slack has sunk into rounding error, or x has run away")
        w = np.concatenate([self.w[:p], rho / s])
        self.barrier_gradient = self._gradient - form.M_transposed @ w
        miss[p:] = 0  # what is left steers rounding error back to Ax = b
        self._system.balance(self.x, w)
        self._system.factor(s * s / rho)
        self.d, dw = self._system.solve(-self.barrier_gradient, miss)
        self.w = w + dw  # z = (ρ/s)(1 − y): the multipliers that fit x + d
        self.y = (form.M @ self.d)[p:] / s
        self.curvature = max(0.0, float(self.d @ symmetric_product(form.Q, self.d)))
        if not np.isfinite(self.y @ self.y + self.curvature / np.min(rho, initial=1.0)):
            raise LinAlgError("the Newton direction overflowed")

    def move(self, alpha: float) -> None:
        x = self.x + alpha * self.d
        if not (self.form.slack(x) > 0).all():
            raise LinAlgError("a slack has sunk into rounding error")
        self.x = x
        self.objective, self._gradient = self.form.evaluate(x)

    def weighted_line(self, rho: Vector) -> WeightedLine:
        form, x, d, here = self.form, self.x, self.d, self.objective
        if not isinstance(form, SmoothForm):
            return WeightedLine.quadratic(self.y, rho, self.curvature)
        change = np.vectorize(lambda alpha: form.value(x + alpha * d) - here, otypes=[float])
        return WeightedLine(self.y, rho, change, lambda alpha: form.gradient(x + alpha * d) @ d)


def newton_line(qp: QP, x: Any, eta: float) -> tuple[Vector, Line]:
    """The Newton direction d of q_η at a strictly feasible x, and G along it."""
    form = form_of(qp, smooth=False)
    newton = BarrierNewton(form, strictly_feasible(form, x, "x"))
    newton.aim(check_number("eta", eta))
    return newton.d, Line(newton.y, newton.curvature / eta)


def weighted_newton_line(problem: QP | SmoothProblem, x: Any, rho: Any) -> tuple[Vector, WeightedLine]:
    """The Newton direction d of f − Σρᵢ ln sᵢ at a strictly feasible x, and G along it."""
    form = form_of(problem)
    newton = BarrierNewton(form, strictly_feasible(form, x, "x"))
    rho = as_positive_vector("rho", rho, form.m)
    newton.aim(rho)
    return newton.d, newton.weighted_line(rho)
