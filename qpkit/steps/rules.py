"""Step rules. Each is a plain function from a line to a step length, and promises nothing more.

The method checks the step, so a rule may return a bad one, ∞, or NaN for "I have none".
"""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq, line_search

from qpkit.steps.line import Line

SUFFICIENT_DECREASE, CURVATURE = 0.1, 0.9


def majorant(line: Line) -> float:
    """Chaghoub and Benterki's step."""
    return 1 / (1 + line.norm)


def minorant(line: Line, tau: float | None = None) -> float:
    """Leulmi's step τ/(S − N) − 1/φ, with φ = N/S. τ is matched unless it is given."""
    if line.N == 0:
        return 1.0
    if line.S in (0, line.N):
        return math.nan
    return (line.matched_tau if tau is None else tau) / (line.S - line.N) - line.S / line.N


def tight_majorant(line: Line) -> float:
    """The minimiser of H_φ at φ = min y. It is never past the exact step."""
    return line.family_step(float(line.y.min())) if line.N else 1.0


def tight_minorant(line: Line) -> float:
    """The minimiser of H_φ at φ = max y. It is never short of the exact step."""
    return line.family_step(float(line.y.max())) if line.N else 1.0


def decreases_enough(line: Any, alpha: float) -> bool:
    """Armijo's test."""
    return bool(line.G(alpha) <= SUFFICIENT_DECREASE * alpha * line.slope(0.0))


def armijo(line: Any) -> float:
    """Halve the step, from min(1, 0.99α̂), until it decreases G enough."""
    alpha = min(1.0, 0.99 * line.alpha_hat)
    for _ in range(60):
        if decreases_enough(line, alpha):
            return alpha
        alpha /= 2
    return math.nan


def wolfe(line: Any) -> float:
    """scipy's search for the strong Wolfe conditions, from min(1, 0.99α̂)."""
    first = min(1.0, 0.99 * line.alpha_hat)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a failed search returns None, and is counted as replaced
        multiple = line_search(
            lambda alpha: line.G(alpha[0]),
            lambda alpha: np.array([line.slope(alpha[0])]),
            np.zeros(1),
            np.array([first]),
            c1=SUFFICIENT_DECREASE,
            c2=CURVATURE,
            amax=min(1e12, (1 - 1e-6) * line.alpha_hat / first),
        )[0]
    return math.nan if multiple is None else float(multiple * first)


def zero_of(slope: Callable[[float], Any], end: float, find: Callable[..., Any] = brentq) -> float:
    """Where an increasing slope crosses zero in (0, end): `end` if it never does, NaN if it starts above."""
    if not slope(0.0) < 0:
        return math.nan
    low, high = 0.0, min(1.0, end / 2)
    while slope(high) < 0:
        low, high = high, min(2 * high, (high + end) / 2)
        if high >= min(1e15, end * (1 - 1e-15)):
            return end
    return float(find(slope, low, high, xtol=1e-13 * high, disp=False))


def exact(line: Any) -> float:
    """The minimiser of G itself, by root finding on G′."""
    return zero_of(line.slope, line.alpha_hat)
