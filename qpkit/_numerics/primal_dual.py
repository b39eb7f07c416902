"""The point (x, y, z) that path following and Mehrotra's method move, and its Newton step."""

from typing import NamedTuple

import numpy as np

from qpkit._numerics.checks import Vector, largest
from qpkit._numerics.form import SlackForm
from qpkit._numerics.kkt import NewtonSystem
from qpkit.result import Trace
from qpkit.steps.line import wall


class Step(NamedTuple):
    x: Vector
    w: Vector  # (Δy, Δz)
    s: Vector
    z: Vector


class Point:
    """x, the multipliers w = (y, z) and the slacks s, with their residuals. In standard form s is x."""

    def __init__(self, form: SlackForm, x: Vector, w: Vector, s: Vector) -> None:
        self.form, self.x, self.w, self.s = form, x, w, s
        self.z = w[form.equalities :]
        self.products = s * self.z
        self.gap = float(s.dot(self.z))
        self.objective, gradient = form.evaluate(x)
        self.dual_residual = form.M_transposed @ w - gradient
        self.primal_residual = form.rhs - form.M @ x
        self.primal_residual[form.equalities :] += s

    def newton_step(
        self, system: NewtonSystem, pull: Vector, residuals: bool = True, rough: bool = False
    ) -> Step:
        """Solve zΔs + sΔz = pull with the linear equations, in a system factorised at W = s/z."""
        p = self.form.equalities
        f = self.dual_residual if residuals else np.zeros(self.x.size)
        g = self.primal_residual.copy() if residuals else np.zeros(self.w.size)
        g[p:] += pull / self.z
        dx, dw = system.solve(f, g, rough)
        return Step(dx, dw, (pull - self.s * dw[p:]) / self.z, dw[p:])

    def longest(self, step: Step) -> float:
        """The step length at which some s or z first reaches zero."""
        return min(wall(step.s / self.s), wall(step.z / self.z))

    def moved(self, step: Step, alpha: float) -> "Point":
        return Point(self.form, self.x + alpha * step.x, self.w + alpha * step.w, self.s + alpha * step.s)

    def record(self, trace: Trace) -> tuple[float, float]:
        primal, dual = largest(self.primal_residual), largest(self.dual_residual)
        trace._record(
            objective=self.objective,
            gap=self.gap,
            primal_residual=primal,
            dual_residual=dual,
            x=self.x,
            y=self.w[: self.form.qp.b.size],
            z=self.z,
            products=self.products,
        )
        return primal, dual


def rough_start(form: SlackForm, system: NewtonSystem) -> Point:
    """Mehrotra's start: one least-squares solve, then s and z shifted well into the positive."""
    p = form.equalities
    units = np.concatenate([1 / system.scale[form.n + p :], system.scale[form.bounded]])
    system.factor(units**2)
    # A limit that the origin meets may be astronomically far away, so it must not attract x.
    x, w = system.solve(-form.c, np.concatenate([form.rhs[:p], np.maximum(form.rhs[p:], 0)]))
    if form.m == 0:
        return Point(form, x, w, np.zeros(0))
    s, z = form.slack(x) / units, w[p:] * units
    reach = max(largest(x / system.scale[: form.n]), largest(z)) or 1.0
    s = s + max(-1.5 * s.min(), 1e-3 * reach)
    z = z + max(-1.5 * z.min(), 1e-3 * reach)
    near = np.minimum(s, 1e5 * reach)
    s, z = s + 0.5 * (near @ z) / z.sum(), (z + 0.5 * (near @ z) / near.sum()) * near / s
    return Point(form, x, np.concatenate([w[:p], z / units]), s * units)
