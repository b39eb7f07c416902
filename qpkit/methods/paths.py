"""Exact points of the central path and of weighted paths, and starting points for following them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.checks import ProblemError, Vector, as_positive_vector, as_vector, largest
from qpkit._numerics.diagnosis import Diagnosis
from qpkit._numerics.form import SlackForm, form_of
from qpkit._numerics.kkt import NewtonSystem
from qpkit._numerics.primal_dual import Point, rough_start
from qpkit.problem import QP


class PathPoint(NamedTuple):
    """x, the equalities' multipliers y, the inequalities' multipliers z, and their slacks s."""

    x: Vector
    y: Vector
    z: Vector
    s: Vector


def centre(point: Point, system: NewtonSystem, target: Vector) -> Point:
    """The feasible point with sz = target, by damped Newton steps that move the gap tenfold at most."""
    last_error = np.inf
    for _ in range(200 + int(2 * abs(np.log10(point.gap / target.sum())))):
        ratio = point.gap / target.sum()
        system.balance(point.x, point.w)
        system.factor(point.s / point.z)
        step = point.newton_step(system, target * min(max(1.0, ratio / 10), ratio * 10) - point.products)
        alpha = min(1.0, 0.95 * point.longest(step))
        point = point.moved(step, alpha)
        error = largest(point.products / target - 1) if alpha == 1 else np.inf
        if error <= 1e-11 or last_error <= error < 1e-6:  # the second: rounding error is all that is left
            return point
        last_error = error
    raise LinAlgError("the path could not be reached")


def path_point(qp: QP, mu: Any, weights: Any = 1.0) -> PathPoint:
    """The point where each slack times its multiplier is μ × its weight: xz = μ·weights in standard form.

    For several values of μ, each field has one row for each. The barrier's minimiser at η is the x at μ = η.
    """
    form = form_of(qp, smooth=False)
    values = as_positive_vector("mu", mu, np.size(mu))
    weights = as_positive_vector("weights", weights, form.m)
    if form.m == 0 or values.size == 0:
        raise ProblemError("A path needs a problem with an inequality or a bound, and at least one mu.")
    with np.errstate(all="ignore"):
        try:
            system = NewtonSystem(form)
            point, found = rough_start(form, system), {}
            for value in sorted(set(values), reverse=True):
                point = found[value] = centre(point, system, value * weights)
            if max(form.residuals(point.x, point.w)[:2]) > 1e-7:
                raise LinAlgError("the linear equations do not hold")
        except LinAlgError:
            finding = Diagnosis(form).broken_assumption()
            cause = finding.message if finding else "Rounding error is too large at this mu."
            raise ProblemError(f"There is no path point to return. {cause}") from None
    rows = [(point.x, point.w[: qp.b.size], point.z, point.s) for point in map(found.__getitem__, values)]
    return PathPoint(*(map(np.array, zip(*rows, strict=True)) if np.ndim(mu) else rows[0]))


def given_start(form: SlackForm, rough: Point, x0: Any, y0: Any, z0: Any, target: Vector | None) -> Point:
    """The caller's start, completed. It may miss every linear equation, but not a bound."""
    p, bounds = form.equalities, form.general - form.equalities
    x = as_vector("x0", x0, form.n, "one for each variable")
    s = form.slack(x)
    for row in np.flatnonzero(s[bounds:] <= 0)[:1]:
        raise ProblemError(
            f"x0 must be strictly inside its bounds, but at {form.describe(form.general + row)} it leaves a "
            f"slack of {s[bounds + row]:.3g}. Move it inside, or leave x0 out to have a start found."
        )
    s = np.where(s > 0, s, rough.s)
    y = np.zeros(p)
    if y0 is not None:
        y[: form.qp.b.size] = as_vector("y0", y0, form.qp.b.size, "one for each row of A")
    if z0 is None:
        z0 = (rough.gap / form.m if target is None else target) / s
    return Point(form, x, np.concatenate([y, as_positive_vector("z0", z0, form.m)]), s)
