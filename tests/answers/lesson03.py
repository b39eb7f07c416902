import numpy as np
from scipy.optimize import minimize_scalar

from qpkit.exercises._lesson03 import y_and_kappa


def wall_by_wall(problem, x, d, eta):
    Q, _, A, b = problem
    y = np.array([row @ d / (row @ x - side) for row, side in zip(A, b, strict=True)])
    return y, np.sum(Q * np.outer(d, d)) / eta


def from_the_new_slacks(problem, x, d, eta):
    Q, _, A, b = problem
    return (A @ (x + d) - b) / (A @ x - b) - 1, float(np.dot(d, Q @ d)) / eta


def bisection(with_kappa=True, walls=True, doubling=True):
    def rule(problem, x, d, eta):
        y, kappa = y_and_kappa(problem, x, d, eta)

        def too_far(alpha):
            slope = with_kappa * kappa * (alpha - 1) + y.sum() - y @ y - np.sum(y / (1 + alpha * y))
            return (walls and min(1 + alpha * y) <= 0) or slope > 0

        low, high = 0.0, 1.0
        while doubling and not too_far(high) and high < 1e12:
            high *= 2
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (low, middle) if too_far(middle) else (middle, high)
        return low

    return rule


def from_the_definition(problem, x, d, eta):
    Q, c, A, b = problem

    def barrier(alpha):
        new = x + alpha * d
        return new @ Q @ new / 2 + c @ new - eta * np.log(A @ new - b).sum()

    end = 1 / max(0.01, *(-(A @ d) / (A @ x - b)))
    return minimize_scalar(barrier, bounds=(0, end), options={"xatol": 1e-12}).x


def slope(y, kappa, alpha):
    return kappa * (alpha - 1) + sum(y) - sum(y**2) - sum(y / (1 + alpha * y))


def change(y, kappa, alpha):
    return -slope(y, kappa, alpha) / (kappa + sum((y / (1 + alpha * y)) ** 2))


def from_the_ell_form(y, kappa, alpha):
    first = kappa * (alpha - 1) - y @ y + alpha * np.sum(y**2 / (1 + alpha * y))
    return round(alpha - first / (kappa + np.sum(y**2 / (1 + alpha * y) ** 2)), 3)


RIGHT = {
    "y-by-hand": [[[0.5, -2, -0.5], 0.5], [np.array([1, -2, -4]) / [2, 1, 8], 1 / 2]],
    "y-and-kappa": [wall_by_wall, from_the_new_slacks],
    "exact-rule": [bisection(), from_the_definition],
    "g-by-hand": [-1.75],
    "newton-on-g": [lambda y, kappa, alpha: alpha + change(y, kappa, alpha), from_the_ell_form],
    "one-wall-step": [0.25],
    "pretend-by-hand": [[1.11, 0.25, -1.79]],
    "long-step": [[0.8], [0.8, -0.05, 0], [1.2, 0.5]],
}
WRONG = {
    "y-by-hand": [([[0.5, -2, -0.5], 2], "another wall"), ([[0.5, -2, -4], 0.5], "Only y₃")],
    "y-and-kappa": [
        (lambda p, x, d, eta: (p[2] @ d / (p[2] @ x - p[3]), d @ p[0] @ d), "units of η"),
        (lambda p, x, d, eta: (p[2] @ d / (p[2] @ x), d @ p[0] @ d / eta), "Ax − b"),
        (lambda p, x, d, eta: (p[2] @ d, d @ p[0] @ d / eta), "its own slack"),
        (lambda *ray: wall_by_wall(*ray)[::-1], "order"),
    ],
    "exact-rule": [
        (bisection(with_kappa=False), "term in κ"),
        (bisection(walls=False), "is expected"),
        (bisection(doubling=False), "longer than 1"),
    ],
    "g-by-hand": [(-0.75, "κ")],
    "newton-on-g": [
        (change, "Return the new α"),
        (lambda y, kappa, alpha: alpha - change(y, kappa, alpha), "subtracts"),
        (lambda y, kappa, alpha: alpha - slope(y, kappa, alpha) / (kappa + y @ y), "taken at α"),
    ],
    "one-wall-step": [(1 / 3, "α̂"), (-0.5, "signs")],
    "pretend-by-hand": [([10 / 9, 0.25, -1.837], "true G"), ([10 / 9, 0.25, -1.864], "Multiply")],
    "long-step": [([0.5], "best step is 2"), ([1, 0], "no lowest point"), ([0, 0], "no lowest point")],
}
