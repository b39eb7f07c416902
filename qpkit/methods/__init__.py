"""`solve`, and the table of methods behind it."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.checks import ProblemError, check_count, check_name, check_number
from qpkit._numerics.form import form_of
from qpkit._numerics.verdict import LOST_PRECISION, failure
from qpkit.methods.barrier import barrier
from qpkit.methods.mehrotra import mehrotra
from qpkit.methods.path_following import PathOptions, central_path, weighted_path
from qpkit.methods.weighted_barrier import weighted_barrier
from qpkit.problem import QP, SmoothProblem
from qpkit.result import Result, Trace

METHODS: dict[str, Callable[..., Result]] = {
    "mehrotra": mehrotra,
    "barrier": barrier,
    "weighted-barrier": weighted_barrier,
    "central-path": central_path,
    "weighted-path": weighted_path,
}


@cache
def _option_names(method: str) -> list[str]:
    parameters = list(inspect.signature(METHODS[method]).parameters.values())
    if parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
        parameters += inspect.signature(PathOptions).parameters.values()
    return [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]


def solve(
    problem: QP | SmoothProblem,
    method: str = "mehrotra",
    *,
    watch: Callable[[int], None] | None = None,
    **options: Any,
) -> Result:
    """Solve a problem, and say how it went in `result.status`. Only bad input raises `ProblemError`.

    Every method takes `tolerance` and `max_iterations`. `watch` is called with the number of each
    step, and may raise to end the run. The other options, by method:

    mehrotra          none
    barrier           step, tau, x0, eta0, sigma, schedule, safeguard
    weighted-barrier  step, x0, rho, shrink, centring, stop
    central-path      mu0, preset, power, theta, tau, damping, stop, residuals, x0, y0, z0
    weighted-path     the same, with omega0 for mu0
    """
    run = METHODS[check_name("method", method, METHODS)]
    form = form_of(problem, smooth=method == "weighted-barrier")
    for name in options:
        check_name(f'option of method="{method}":', name, _option_names(method))
    if "tolerance" in options:
        check_number("tolerance", options["tolerance"], 0, 1)
    if "max_iterations" in options:
        check_count("max_iterations", options["max_iterations"])
    for name in {"safeguard", "residuals"} & options.keys():
        if options[name] not in (True, False):
            raise ProblemError(f"{name} is {options[name]!r}, but must be True or False.")
    trace = Trace(watch)
    with np.errstate(all="ignore"):  # a run that overflows ends with a status, not with warnings
        try:
            return run(form, trace, **options)
        except LinAlgError:
            return failure(form, LOST_PRECISION, trace)
