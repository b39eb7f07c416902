"""The default method: the predictor-corrector iteration, and a diagnosis if it finds no solution."""

import numpy as np

from qpkit._numerics.diagnosis import Diagnosis
from qpkit._numerics.form import SlackForm
from qpkit._numerics.verdict import LOST_PRECISION, failure, judge, out_of_steps
from qpkit.methods._predictor_corrector import iterate
from qpkit.result import Result, Status, Trace


def mehrotra(form: SlackForm, trace: Trace, *, tolerance: float = 1e-8, max_iterations: int = 300) -> Result:
    diagnosis = Diagnosis(form)
    point = iterate(form, tolerance, max_iterations, trace, hopeless=diagnosis.no_solution)
    # The iterates need not be feasible, so a bound may be missed in the last digits.
    for x in (np.clip(point.x, form.qp.lb, form.qp.ub), point.x):
        result = judge(form, x, point.w, trace, tolerance)
        if result.status == Status.OPTIMAL:
            return result
    stopped = out_of_steps(max_iterations) if len(trace) >= max_iterations else LOST_PRECISION
    return failure(form, diagnosis.no_solution() or stopped, trace, point.x, point.w)
