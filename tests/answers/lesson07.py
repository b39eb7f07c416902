import statistics

import numpy as np
from scipy.optimize import brentq

from qpkit.exercises._lesson07 import weighted_gradient_and_hessian


def wall_by_wall(problem, x, rho):
    Q, c, A, b = problem
    gradient, hessian = Q @ x + c, Q
    for a, side, weight in zip(A, b, rho, strict=True):
        gradient = gradient - weight * a / (a @ x - side)
        hessian = hessian + weight * np.outer(a, a) / (a @ x - side) ** 2
    return gradient, hessian


def scaled_rows(problem, x, rho, power=1, sign=1):
    Q, c, A, b = problem
    rows = A / (A @ x - b)[:, None]
    return Q @ x + c - rho @ rows, Q + sign * rows.T @ np.diag(rho**power) @ rows


def method(unit=min, gap=sum, with_start=True):
    def one_loop(problem, x, rho, sigma=0.1, tolerance=1e-8):
        Q, c, A, b = problem
        points = [x] if with_start else []
        while True:
            gradient, hessian = weighted_gradient_and_hessian(problem, x, rho)
            d = -np.linalg.solve(hessian, gradient)
            if d @ hessian @ d >= unit(rho) / 4:
                x = x + d / (1 - min(*(A @ d / (A @ x - b)), 0))
                points.append(x)
            elif gap(rho) > tolerance * max(1, abs(x @ (Q @ x / 2 + c))):
                rho = rho * sigma
            else:
                return np.array(points)

    return one_loop


def by_recursion(problem, x, rho, sigma=0.1, tolerance=1e-8):
    Q, c, A, b = problem
    gradient, hessian = wall_by_wall(problem, x, rho)
    d = np.linalg.solve(hessian, -gradient)
    y = A @ d / (A @ x - b)
    if (d @ Q @ d + rho @ y**2) / rho.min() >= 0.25:
        return np.vstack([x, by_recursion(problem, x + d / (1 + max(0, -y.min())), rho, sigma, tolerance)])
    if rho.sum() <= tolerance * max(1, abs(x @ Q @ x / 2 + c @ x)):
        return np.array([x])
    return by_recursion(problem, x, sigma * rho, sigma, tolerance)


def extremes(y, deviation=statistics.pstdev):
    root = (len(y) - 1) ** 0.5
    return y.mean() - deviation(y.tolist()) / root, y.mean() + deviation(y.tolist()) * root


def positive_roots(y, k, deviation=statistics.pstdev):
    gamma, beta = extremes(y, deviation)
    roots = np.roots([k * gamma * beta, k * (gamma + beta) - len(y) * gamma * beta, k - sum(y)])
    return sorted(roots[roots > 0]) or [np.inf]


def by_search(y, k):
    gamma, beta = extremes(y)

    def slope(alpha):
        return k - (len(y) - 1) * gamma / (1 + alpha * gamma) - beta / (1 + alpha * beta)

    end = (1e-12 - 1) / gamma if gamma < 0 else 1e9
    return brentq(slope, 0, end) if slope(end) > 0 else float("inf")


norm = np.linalg.norm
RIGHT = {
    "weight-by-hand": [1.2],
    "weighted-gradient-and-hessian": [wall_by_wall, lambda problem, x, rho: scaled_rows(problem, x, rho)],
    "weighted-barrier-method": [method(), by_recursion],
    "gamma-and-beta": [[-0.163, 0.49]],
    "two-log-step": [lambda y, k: positive_roots(y, k)[0], by_search],
    "zeta2-step": [
        lambda y, lam: 1 / (len(y) * lam + norm(y) - sum(y)) - 1 / norm(y),
        lambda y, lam: (y - lam).sum() / norm(y) / (norm(y) - (y - lam).sum()),
    ],
    "entropy-by-hand": [(2, 6)],
    "g1-above": [[1, 0.999], [1, 1 - 1e-9], [1, 0.9], [22, 20]],
}
WRONG = {
    "weight-by-hand": [(1.5, "push"), (0.4, "to the left")],
    "weighted-gradient-and-hessian": [
        (lambda problem, x, rho: scaled_rows(problem, x, rho, power=2), "not the weights"),
        (lambda problem, x, rho: scaled_rows(problem, x, rho, sign=-1), "the gradient is right"),
        (lambda problem, x, rho: scaled_rows(problem, x, np.full(len(rho), rho.mean())), "its own weight"),
    ],
    "weighted-barrier-method": [
        (method(unit=max), "not the heaviest"),
        (method(gap=max), "sum of the weights"),
        (method(with_start=False), "the start first"),
    ],
    "gamma-and-beta": [([0.49, -0.163], "another order"), ([-0.1886, 0.5657], "Divide by n")],
    "two-log-step": [
        (lambda y, k: positive_roots(y, k)[-1], "smallest positive"),
        (lambda y, k: positive_roots(y, k, statistics.stdev)[0], "not by n − 1"),
        (lambda y, k: positive_roots(y, k * len(y))[0], "is expected"),
    ],
    "zeta2-step": [
        (lambda y, lam: 1 / (lam + norm(y) - sum(y)) - 1 / norm(y), "Mind the n"),
        (lambda y, lam: 1 / (len(y) * lam + norm(y) - sum(y)), "is expected"),
        (lambda y, lam: 1 / (len(y) * lam + norm(y) - y.mean()) - 1 / norm(y), "is expected"),
    ],
    "entropy-by-hand": [([4, 4], "equal a"), ([6, 2], "another order")],
    "g1-above": [([100, 1], "closer"), ([1, 1], "G itself"), ([0.99, 1], "under G"), ([1, -1], "positive")],
}
