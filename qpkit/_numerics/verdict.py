"""How a run becomes a result. This is the only place that can say "optimal"."""

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit._numerics.diagnosis import Finding
from qpkit._numerics.form import SlackForm
from qpkit.methods._predictor_corrector import PROMISE
from qpkit.result import Result, Status, Trace

LOST_PRECISION = Finding(
    Status.NUMERICAL_ERROR, "Rounding error stopped the run before its stopping test was met."
)


def out_of_steps(max_iterations: int) -> Finding:
    message = f"The stopping test was not met in {max_iterations} steps. Raise max_iterations to go on."
    return Finding(Status.ITERATION_LIMIT, message)


def judge(form: SlackForm, x: Vector, w: Vector, trace: Trace, tolerance: float) -> Result:
    """For a run that met its stopping rule, which is not the same as being optimal."""
    residuals, needed = form.residuals(x, w), max(tolerance, PROMISE)
    status, message = Status.OPTIMAL, "The optimality conditions hold on the original data."
    if max(residuals) > needed:
        worst = ("primal residual", "dual residual", "gap")[int(np.argmax(residuals))]
        status = Status.INACCURATE
        message = f"The run stopped as asked, but its {worst} is {max(residuals):.0e}, above {needed:.0e}."
    return Result(status, message, x, form.evaluate(x)[0], trace, form.multipliers(w), residuals)


def failure(
    form: SlackForm, finding: Finding, trace: Trace, x: Vector | None = None, w: Vector | None = None
) -> Result:
    status, message = finding.status, finding.message
    if finding.x is not None:
        return Result(status, message, finding.x, -np.inf, trace, certificate=finding.certificate)
    if x is None or status == Status.INFEASIBLE:
        objective = np.inf if status == Status.INFEASIBLE else np.nan
        return Result(
            status, message, np.full(form.n, np.nan), objective, trace, certificate=finding.certificate
        )
    evidence = () if w is None else (form.multipliers(w), form.residuals(x, w))
    return Result(status, message, x, form.evaluate(x)[0], trace, *evidence)
