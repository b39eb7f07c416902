"""What can be shown of any problem at all: how a run converges, and its table of steps."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec

import numpy as np

from qpkit import papers, planar
from qpkit._numerics.checks import ProblemError, check_name
from qpkit._numerics.form import form_of
from qpkit.explorers._controls import choice
from qpkit.explorers._explorer import WARNING, Caption, Explorer
from qpkit.explorers._history import draw_history, history_panel
from qpkit.figures.canvas import Canvas
from qpkit.methods import METHODS, solve
from qpkit.problem import QP
from qpkit.result import Result

_Arguments = ParamSpec("_Arguments")
_LEGEND = {"measured": "gap, or barrier weight", "second": "primal residual", "third": "dual residual"}
_SHOWN = {
    "gap": "measured",
    "eta": "measured",
    "rho_sum": "measured",
    "primal_residual": "second",
    "dual_residual": "third",
}


class CannotDraw(ProblemError):
    """A problem that an explorer's own picture does not suit."""

    def __init__(self, qp: QP, reason: str, method: str = "mehrotra") -> None:
        super().__init__(reason)
        self.qp, self.method = qp, method


def as_problem(problem: QP | str) -> QP:
    if isinstance(problem, str):
        check_name("problem", problem, planar.EXAMPLES + papers.PROBLEMS)
        problem = planar.example(problem) if problem in planar.EXAMPLES else papers.problem(problem)
    return form_of(problem, smooth=False).qp  # type: ignore[arg-type]


def outcome(result: Result) -> str:
    """A run's end in a few words."""
    replaced = f", {result.replaced} replaced" if result.replaced else ""
    status = "" if result.status == "optimal" else f", {result.status}"
    return f"{result.iterations} steps{replaced}{status}"


def convergence(problem: QP | str = "thesis-5", *, method: str = "mehrotra") -> Explorer:
    """The progress of each method on a problem of any size, with its iteration table."""
    return _convergence(as_problem(problem), method, "")


def _convergence(qp: QP, method: str, reason: str) -> Explorer:
    run = cache(lambda method: solve(qp, method))

    def draw(canvas: Canvas, method: str) -> Caption:
        result = run(method)
        trace, good = result.trace, result.status == "optimal"
        words = f"{reason}{'' if good else WARNING}{method}: {outcome(result)}. {result.message}"
        if result.iterations == 0:
            canvas.message(f"{method} took no step: {result.status}. {result.message}")
            return words
        shown = {name: look for name, look in _SHOWN.items() if name in trace.names}
        distance = np.abs(trace.objective - trace.objective[-1])[:-1]
        left, right = canvas.panels(
            history_panel("Distance from optimality", "size", *(trace[name] for name in shown)),
            history_panel("The objective settles", "|q − its last value|", distance),
            legend=_LEGEND,
        )
        for name, look in shown.items():
            draw_history(left, look, trace[name], first=len(trace) + 1 - len(trace[name]))
        draw_history(right, "exact", distance)
        return words + (f"\nThe objective is {result.objective:.8g}." if good else ""), trace.table()

    alt = "Two logarithmic plots against the step number: the gap and residuals, and the objective's error."
    return Explorer("convergence", alt, {"method": choice("method", method, list(METHODS))}, draw)


def or_convergence(explorer: Callable[_Arguments, Explorer]) -> Callable[_Arguments, Any]:
    """A problem that cannot be drawn gets the convergence plots, with the reason."""

    @wraps(explorer)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Explorer:
        try:
            return explorer(*args, **kwargs)
        except CannotDraw as error:
            return _convergence(error.qp, error.method, f"{error}\n")

    return guarded
