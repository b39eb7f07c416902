"""The names by which `solve` knows the step rules."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

from qpkit._numerics.checks import ProblemError, check_name, check_number
from qpkit.steps import rules, weighted
from qpkit.steps.weighted import WeightedLine

Rule: TypeAlias = Callable[[Any], float]

EQUAL_WEIGHTS: dict[str, Rule] = {"majorant": rules.majorant, "minorant": rules.minorant}
TIGHT: dict[str, Rule] = {"tight-majorant": rules.tight_majorant, "tight-minorant": rules.tight_minorant}
SEARCHES: dict[str, Rule] = {"armijo": rules.armijo, "wolfe": rules.wolfe, "exact": rules.exact}
SOULI: dict[str, Rule] = {
    "two-log": weighted.two_log,
    "norm-minorant": weighted.norm_minorant,
    "two-log-root": weighted.two_log_root,
    "norm-minorant-root": weighted.norm_minorant_root,
}


def barrier_rule(step: str | Rule, tau: Any) -> Rule:
    if tau is not None and step != "minorant":
        raise ProblemError(f'tau is the weight in step="minorant", but step is {step!r}. Leave tau out.')
    if callable(step):
        return _checked(step)
    known = EQUAL_WEIGHTS | TIGHT | SEARCHES | SOULI
    rule = known[check_name("step", step, known)]
    if step in SOULI:
        return lambda line: rule(WeightedLine.quadratic(line.y, 1.0, line.kappa))
    if tau is None or (isinstance(tau, str) and tau == "matched"):
        return rule
    return partial(rules.minorant, tau=check_number("tau", tau, 0, 1))


def weighted_rule(step: str | Rule, quadratic: bool) -> Rule:
    if callable(step):
        return _checked(step)
    known = SOULI | SEARCHES | (TIGHT if quadratic else {})
    kind = "step for the weighted barrier" + ("" if quadratic else " with a smooth objective")
    rule = known[check_name(kind, step, known)]
    return (lambda line: rule(line.unweighted)) if step in TIGHT else rule


def _checked(rule: Rule) -> Rule:
    def step(line: Any) -> float:
        alpha: Any = rule(line)
        if not isinstance(alpha[()] if hasattr(alpha, "shape") else alpha, Real):
            raise ProblemError(f"The step rule returned {alpha!r}, but must return one number.")
        return float(alpha)

    return step
