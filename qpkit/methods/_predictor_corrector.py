"""Mehrotra's predictor-corrector iteration (lesson 12)."""

from collections.abc import Callable

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.form import SlackForm
from qpkit._numerics.kkt import NewtonSystem
from qpkit._numerics.primal_dual import Point, rough_start
from qpkit.result import Trace

PROMISE = 1e-6  # "optimal" needs residuals and gap under this, or under a looser tolerance if one is asked
_PATIENCE = 12  # steps without progress before asking whether there is a solution at all


def predict_and_correct(point: Point, system: NewtonSystem, trace: Trace) -> Point:
    system.balance(point.x, point.w)
    system.factor(point.s / point.z)

    # Predict: aim straight at sz = 0, and see how much of the gap that would leave.
    predictor = point.newton_step(system, -point.products, rough=True)
    reach = min(1.0, point.longest(predictor))
    left = (point.s + reach * predictor.s).dot(point.z + reach * predictor.z)
    sigma = min(1.0, left / point.gap) ** 3 if point.gap else 0.0

    # Correct: aim at σμ instead, and cancel the product ΔsΔz that Newton's method drops.
    target = sigma * point.gap / max(point.s.size, 1)
    step = point.newton_step(system, target - point.products - predictor.s * predictor.z)
    alpha = min(1.0, 0.995 * point.longest(step))
    moved = point.moved(step, alpha)

    # That product is only a guess. Where it raises the gap of a feasible point, the method can circle.
    if moved.gap > point.gap and _is_nearly_feasible(point):
        step = point.newton_step(system, 0.3 * point.products.mean() - point.products)
        sigma, alpha = 0.3, min(1.0, 0.9 * point.longest(step))
        moved = point.moved(step, alpha)

    trace._record_step(sigma=sigma, reach=reach, alpha=alpha, predicted_x=point.x + reach * predictor.x)
    return moved


def _is_nearly_feasible(point: Point) -> bool:
    return abs(point.w @ point.primal_residual) + abs(point.x @ point.dual_residual) < 1e-3 * point.gap


def iterate(
    form: SlackForm,
    tolerance: float,
    max_iterations: int,
    trace: Trace,
    hopeless: Callable[[], object] = lambda: False,
) -> Point:
    """The best point found. The caller decides what it is worth."""
    system = NewtonSystem(form)
    best = point = rough_start(form, system)
    lowest = np.array([*point.record(trace), point.gap])
    best_error, idle = np.inf, 0
    while True:
        if point.gap <= max(tolerance, PROMISE) * form.size(point.objective):
            error = max(form.residuals(point.x, point.w))
            if error < best_error:
                best, best_error = point, error
        if best_error <= tolerance or len(trace) >= max_iterations:
            break
        if (best_error <= PROMISE and idle >= 3) or (idle >= _PATIENCE and hopeless()):
            break
        try:
            point = predict_and_correct(point, system, trace)
        except LinAlgError:
            break
        now = np.array([*point.record(trace), point.gap])
        fell = now < 0.7 * lowest
        idle, lowest = (0 if fell.any() else idle + 1), np.where(fell, now, lowest)
    return best if best_error <= PROMISE else point
