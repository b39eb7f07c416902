"""Souli and Leulmi's barrier, with one weight for each slack and any smooth convex f (lesson 07)."""

from time import perf_counter
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.barrier_newton import BarrierNewton, strictly_feasible
from qpkit._numerics.checks import as_positive_vector, check_name, check_number
from qpkit._numerics.diagnosis import Diagnosis, Finding
from qpkit._numerics.form import SlackForm, SmoothForm
from qpkit._numerics.verdict import LOST_PRECISION, failure, out_of_steps
from qpkit.methods.barrier import SLOWEST_SHRINK, conclude
from qpkit.result import Result, Trace
from qpkit.steps import WeightedLine, bisection
from qpkit.steps.names import SOULI, Rule, weighted_rule
from qpkit.steps.rules import decreases_enough

_CLOSING_STEPS = 8


def weighted_barrier(
    form: SlackForm,
    trace: Trace,
    *,
    step: str | Rule = "two-log",
    x0: Any = None,
    rho: Any = None,
    shrink: Any = 0.1,
    centring: float = 0.25,
    stop: str = "gap",
    tolerance: float = 1e-8,
    max_iterations: int = 1000,
) -> Result:
    rule = weighted_rule(step, quadratic=not isinstance(form, SmoothForm))
    shrink = as_positive_vector("shrink", shrink, form.m, below=SLOWEST_SHRINK)
    rho = None if rho is None else as_positive_vector("rho", rho, form.m)
    centring = check_number("centring", centring, 0, 1)
    printed = check_name("stop", stop, ("gap", "weights")) == "weights"
    diagnosis = Diagnosis(form)
    if x0 is None and (finding := diagnosis.no_interior()):
        return failure(form, finding, trace)
    newton = BarrierNewton(form, strictly_feasible(form, diagnosis.interior_point if x0 is None else x0))
    if rho is None:
        rho = np.full(form.m, form.size(newton.objective) / max(form.m, 1))
    trace._record(objective=newton.objective, x=newton.x)

    stopped: Finding | None = None
    has_centre, closing, clock = False, 0, perf_counter()
    try:
        while closing < _CLOSING_STEPS:
            newton.aim(rho)
            centred = bool(np.linalg.norm(newton.y) <= centring)
            has_centre |= centred
            enough = tolerance if printed else tolerance * form.size(newton.objective)
            if centred and (np.linalg.norm(rho) if printed else rho.sum()) > enough:
                # A weight that no longer matters waits for the others, or its slack would round to zero.
                rho = np.where(rho > 0.5 * enough / form.m, shrink * rho, rho)
                continue
            if len(trace) >= max_iterations:
                stopped = out_of_steps(max_iterations)
                break

            # The run ends on full steps, as the multipliers fit x + d. A quadratic needs only one.
            aimed = perf_counter()
            line = newton.weighted_line(rho)
            alpha = proposed = 1.0 if centred else rule(line)
            replaced = not centred and not _acceptable(line, alpha, demanding=step in SOULI)
            if replaced:
                alpha = bisection(line)
            chosen = perf_counter()

            newton.move(alpha)
            trace._record(objective=newton.objective, x=newton.x, d=newton.d, y=line.y, rho=rho)
            trace._record(newton_seconds=aimed - clock, rule_seconds=chosen - aimed, rho_sum=rho.sum())
            trace._record_step(alpha_hat=line.alpha_hat, proposed=proposed, alpha=alpha, replaced=replaced)
            clock = perf_counter()
            closing += centred
            if centred and form.residuals(newton.x, newton.w).dual <= tolerance:
                break
    except LinAlgError:
        stopped = LOST_PRECISION
    return conclude(newton, diagnosis, stopped, trace, tolerance, has_centre)


def _acceptable(line: WeightedLine, alpha: float, demanding: bool) -> bool:
    if not 0 < alpha < line.alpha_hat:
        return False
    if not demanding:
        return bool(line.G(alpha) < 0)
    # With unequal weights G₁ is least where G is not, so its steps can dwindle while passing Armijo's test.
    return alpha >= 0.01 * min(1.0, line.alpha_hat) and decreases_enough(line, alpha)
