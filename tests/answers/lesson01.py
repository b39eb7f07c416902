"""Answers that a student might give in lesson 01."""

import numpy as np

from qpkit import planar

pentagon = planar.example("edge")
Q, c = pentagon.Q, pentagon.c
A, b = pentagon.inequalities()


def with_allclose(c, x, z):
    s = A @ x - b
    return np.allclose(Q @ x + c, A.T @ z) and min(s) > -1e-9 and min(z) > -1e-9 and s @ z < 1e-9


def by_smaller_of_each_pair(c, x, z):
    return np.linalg.norm([*np.minimum(A @ x - b, z), *(Q @ x + c - A.T @ z)]) < 1e-8


def exactly(c, x, z):
    s = A @ x - b
    return (Q @ x + c == A.T @ z).all() and s.min() >= 0 and z.min() >= 0 and s @ z == 0


def lets_walls_pull(c, x, z):
    s = A @ x - b
    return np.allclose(Q @ x + c, A.T @ z) and s.min() > -1e-9 and np.allclose(s * z, 0)


def lets_the_point_out(c, x, z):
    return np.allclose(Q @ x + c, A.T @ z) and z.min() > -1e-9 and np.allclose((A @ x - b) * z, 0)


def balances_one_way(c, x, z):
    s = A @ x - b
    return (Q @ x + c - A.T @ z).max() < 1e-9 and min(*s, *z) > -1e-9 and s @ z < 1e-9


def bound(value, sign=1):
    return lambda z: value(np.linalg.inv(Q) @ (A.T @ z - sign * c), z)


RIGHT = {
    "convex-range": [2**0.5, 1.41, 1.414],
    "vertex-multipliers": [[2.25, 1.25]],
    "kkt-test": [with_allclose, by_smaller_of_each_pair],
    "dual-bound": [
        bound(lambda x, z: b @ z - x @ Q @ x / 2),
        bound(lambda x, z: pentagon.objective(x) - (A @ x - b) @ z),
    ],
    "wall-price": [[3, 0.0225], [3, 9 / 400]],
    "top-corner": [[1, -28], [1, -25], [0, -26], [2, -27], [-1, -27]],
}
WRONG = {
    "convex-range": [(1.42, "negative"), (2, "t²"), (1.4, "larger"), (-(2**0.5), "positive")],
    "vertex-multipliers": [([2.25, 1], "z₅"), ([-2.25, -1.25], "into the region"), ([3, 2], "c alone")],
    "kkt-test": [
        (exactly, "rounding"),
        (lets_walls_pull, "z ≥ 0"),
        (lets_the_point_out, "s ≥ 0"),
        (balances_one_way, "absolute error"),
        (lambda c, x, z: with_allclose(c, x, z) and z.min() >= 1e-9, "refuses every point"),
    ],
    "dual-bound": [
        (bound(lambda x, z: b @ z - x @ Q @ x), "½"),
        (bound(lambda x, z: b @ z + x @ Q @ x / 2), "subtracted"),
        (bound(lambda x, z: b @ z - x @ Q @ x / 2, sign=-1), "changes sign"),
        (bound(lambda x, z: pentagon.objective(x)), "less the gap"),
        (bound(lambda x, z: x), "give its bound"),
    ],
    "wall-price": [([5, 0.0125], "higher price"), ([3, -0.0225], "positive"), ([3, 0.01], "first c")],
    "top-corner": [([-1, -25], "wall 4"), ([6, -27], "wall 3"), ([1, -20], "both walls would")],
}
