import math

import numpy as np

from qpkit.exercises._lesson03 import y_and_kappa

norm = np.linalg.norm


def without_the_piece(problem, x, d, eta):
    _, _, A, b = problem
    return 1 / (1 + math.hypot(*(A @ d / (A @ x - b))))


def damped_newton(*ray):
    y, kappa = y_and_kappa(*ray)
    return 1 / (1 + np.sqrt(kappa + y @ y))


def boxed(y, alpha):
    return -alpha * (norm(y) + y @ y) - np.log(1 - alpha * norm(y))


def with_ell(y, alpha):
    t = -alpha * math.hypot(*y)
    return math.inf if t <= -1 else -alpha * sum(y**2) + t - math.log1p(t)


RIGHT = {
    "majorant-by-hand": [[0.167, 3.21]],
    "majorant-rule": [lambda *ray: 1 / (1 + norm(y_and_kappa(*ray)[0])), without_the_piece],
    "promise-by-hand": [[2.13, 4.18]],
    "majorant-curve": [lambda y, alpha: boxed(y, alpha) if alpha * norm(y) < 1 else np.inf, with_ell],
    "majorant-is-exact": [[-2, 0, 0], [0.02, -1.5]],
}
WRONG = {
    "majorant-by-hand": [([1 / 6, -3.21], "a positive number"), ([1 / 5, 3.21], "Only the step")],
    "majorant-rule": [
        (lambda *ray: 1 / (1 + sum(y_and_kappa(*ray)[0] ** 2)), "its root"),
        (damped_newton, "Leave κ out"),
        (lambda problem, x, d, eta: 1 / (1 + norm(d)), "length of d"),
        (lambda *ray: 1 / (1 + max(abs(y_and_kappa(*ray)[0]))), "is expected"),
    ],
    "promise-by-hand": [([0.584, 4.184], "leaves out κ"), ([2.132, -4.184], "sign")],
    "majorant-curve": [
        (boxed, "inf is expected"),
        (lambda y, alpha: -alpha * (norm(y) + y @ y) - np.log(1 + alpha * norm(y)), "is expected"),
        (lambda y, alpha: with_ell(y, alpha) + alpha * norm(y), "is expected"),
    ],
    "majorant-is-exact": [([-1, -1], "of the best"), ([2, 0], "no lowest point"), ([-2], "two entries")],
}
