import math

import numpy as np
from scipy.optimize import brentq

from qpkit import steps
from qpkit.exercises._lesson03 import y_and_kappa


def rule(step):
    return lambda *ray: step(*y_and_kappa(*ray))


def from_the_wall(y, kappa):
    ahead = [-1 / each for each in y if each < 0]
    return min(ahead) / (1 + min(ahead)) if ahead else 1


def by_roots(y, kappa):
    phi, curvature = min(y), kappa + sum(y**2)
    roots = np.roots([kappa * phi, curvature * (1 - phi), -curvature])
    return min(roots[roots > 0])


def quadratic(phi, share):
    return 2 / (1 - phi + math.sqrt((1 - phi) ** 2 + 4 * phi * share))


def school_formula(y, kappa):
    a, c = float(kappa * y.min()), float(kappa + y @ y)
    b = c * (1 - float(y.min()))
    return (-b + math.sqrt(b * b + 4 * a * c)) / (2 * a)


def parts(y, kappa, alpha):
    rates = y / (1 + alpha * y)
    return kappa * (alpha - 1) + y.sum() - y @ y - rates.sum(), kappa + rates @ rates, min(*rates, 0)


def further(y, kappa, alpha, phi=None):
    slope, curvature, own = parts(y, kappa, alpha)
    return alpha + 1 / (-curvature / slope - (own if phi is None else phi))


def further_by_search(y, kappa, alpha):
    slope, curvature, phi = parts(y, kappa, alpha)
    return alpha + brentq(lambda t: slope * (1 + t * phi) + curvature * t, 0, 1e3)


RIGHT = {
    "one-line-by-hand": [[0.2, 0.1]],
    "one-line-rule": [rule(lambda y, kappa: 1 / (1 + max(0, *-y))), rule(from_the_wall)],
    "tight-by-hand": [0.764],
    "tight-rule": [rule(lambda y, kappa: quadratic(min(y), 1 - y @ y / (kappa + y @ y))), rule(by_roots)],
    "go-further": [lambda y, kappa, alpha: further(y, kappa, alpha), further_by_search],
    "own-rule": [
        steps.tight_majorant,
        lambda line: 1 / (1 + 1 / line.alpha_hat),
    ],
    "narrow-bracket": [[-9, -8.9, -8.8], [0.5, 0.51] * 60],
}
WRONG = {
    "one-line-by-hand": [([1 / 9, 0.1], "behind us"), ([0.1, 0.2], "another order")],
    "one-line-rule": [
        (rule(lambda y, kappa: 1 / (1 - y.min())), "no wall is ahead"),
        (rule(lambda y, kappa: 1 / (1 + max(abs(y)))), "behind us"),
        (rule(lambda y, kappa: 1 / (1 - y[y < 0].min())), "empty"),
    ],
    "tight-by-hand": [(2 / 3, "Keep κ"), (5.236, "other root"), (0.606, "φ is negative")],
    "tight-rule": [
        (rule(lambda y, kappa: quadratic(min(*y, 0), kappa / (kappa + y @ y))), "even when"),
        (rule(lambda y, kappa: 1 / (1 - min(*y, 0))), "is expected"),
        (rule(lambda y, kappa: quadratic(min(y), kappa / (kappa + y @ y) ** 2)), "do not square"),
        (rule(school_formula), "ZeroDivisionError"),
    ],
    "go-further": [
        (lambda y, kappa, alpha: further(y, kappa, alpha) - alpha, "Return α + t"),
        (lambda y, kappa, alpha: further(y, kappa, alpha, 0), "Newton's step"),
        (lambda y, kappa, alpha: further(y, kappa, alpha, min(*y, 0)), "new rates"),
    ],
    "own-rule": [
        (lambda line: 1.0, "replaced"),
        (steps.majorant, "and Wolfe"),
        (lambda line: min(1, 0.5 * line.alpha_hat), "are short"),
    ],
    "narrow-bracket": [([5, 5.1], "no far end"), ([-9, -5], "runs from"), ([-1, -1.01], "at least 5")],
}
