"""The logarithmic barrier method, with a choice of step rule (lessons 02 to 06)."""

from time import perf_counter
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.barrier_newton import BarrierNewton, strictly_feasible
from qpkit._numerics.checks import check_name, check_number
from qpkit._numerics.diagnosis import Diagnosis, Finding
from qpkit._numerics.form import SlackForm
from qpkit._numerics.verdict import LOST_PRECISION, failure, judge, out_of_steps
from qpkit.result import Result, Status, Trace
from qpkit.steps import Line, exact
from qpkit.steps.names import Rule, barrier_rule

SLOWEST_SHRINK = 0.999  # closer to 1, a run could spend hours shrinking η without taking a step
_CENTRED = 0.25  # the squared Newton decrement under which η may shrink


def barrier(
    form: SlackForm,
    trace: Trace,
    *,
    step: str | Rule = "tight-majorant",
    tau: float | str | None = None,
    x0: Any = None,
    eta0: float | None = None,
    sigma: float = 0.1,
    schedule: str = "centred",
    safeguard: bool = True,
    tolerance: float = 1e-8,
    max_iterations: int = 3000,
) -> Result:
    rule, sigma = barrier_rule(step, tau), check_number("sigma", sigma, 0, SLOWEST_SHRINK)
    printed = check_name("schedule", schedule, ("centred", "printed")) == "printed"
    eta0 = None if eta0 is None else check_number("eta0", eta0)
    diagnosis = Diagnosis(form)
    if x0 is None and (finding := diagnosis.no_interior()):
        return failure(form, finding, trace)
    newton = BarrierNewton(form, strictly_feasible(form, diagnosis.interior_point if x0 is None else x0))
    eta = eta0 or form.size(newton.objective) / max(form.m, 1)
    trace._record(objective=newton.objective, x=newton.x)

    stopped: Finding | None = None
    has_centre, clock = False, perf_counter()
    try:
        while True:
            newton.aim(eta)
            line = Line(newton.y, newton.curvature / eta)
            has_centre |= line.decrement_squared < 1
            if printed and np.linalg.norm(newton.barrier_gradient) <= tolerance:
                break
            centred = not printed and line.decrement_squared < _CENTRED
            if centred and form.m * eta > tolerance * form.size(newton.objective):
                eta *= sigma
                continue
            if len(trace) >= max_iterations:
                stopped = out_of_steps(max_iterations)
                break

            # The last step is a full one: it is safe at a centred point, and the multipliers fit x + d.
            aimed = perf_counter()
            alpha = proposed = 1.0 if centred else rule(line)
            replaced = not centred and not (0 < alpha < line.alpha_hat and line.G(alpha) < 0)
            if replaced and not safeguard:
                stopped = _bad_step(len(trace) + 1, proposed, line)
                break
            if replaced:
                alpha = exact(line)
            chosen = perf_counter()

            newton.move(alpha)
            trace._record(objective=newton.objective, x=newton.x, d=newton.d, y=line.y)
            trace._record(newton_seconds=aimed - clock, rule_seconds=chosen - aimed)
            trace._record(eta=eta, decrement_squared=line.decrement_squared, kappa=line.kappa)
            trace._record_step(alpha_hat=line.alpha_hat, proposed=proposed, alpha=alpha, replaced=replaced)
            clock = perf_counter()
            if centred:
                break
            if printed:
                eta = max(sigma * eta, 1e-300)
    except LinAlgError:
        stopped = LOST_PRECISION
    return conclude(newton, diagnosis, stopped, trace, tolerance, has_centre)


def conclude(
    newton: BarrierNewton,
    diagnosis: Diagnosis,
    stopped: Finding | None,
    trace: Trace,
    tolerance: float,
    has_centre: bool,
) -> Result:
    """A run that fails is blamed on the problem only if the problem is shown to be at fault."""
    form, x, w = newton.form, newton.x, newton.w
    result = failure(form, stopped, trace, x, w) if stopped else judge(form, x, w, trace, tolerance)
    trusted = result.status == Status.OPTIMAL or (result.status == Status.ITERATION_LIMIT and has_centre)
    if trusted and newton.growth < 1e6:  # an x that has run away has lost its digits
        return result
    finding = diagnosis.unbounded or diagnosis.no_centre()
    return failure(form, finding, trace, x) if finding else result


def _bad_step(number: int, alpha: float, line: Line) -> Finding:
    if not 0 < alpha < np.inf:
        fault = "is not a positive, finite number"
    elif alpha >= line.alpha_hat:
        fault = f"leaves the region, whose wall is at {line.alpha_hat:.3g}"
    else:
        fault = "does not lower the barrier function"
    return Finding(Status.BAD_STEP, f"Step {number} would have length {alpha:.3g}, which {fault}.")
