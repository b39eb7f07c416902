import math

import numpy as np

from qpkit.exercises._lesson08 import newton_step


def by_blocks(problem, x, y, z, pull, residuals=1, sign=-1, swap=False):
    Q, c, A, b = problem
    m, n = A.shape
    last = [np.diag(x), np.zeros((n, m)), np.diag(z)]
    rows = [[A, np.zeros((m, m + n))], [sign * Q, A.T, np.eye(n)], last if swap else last[::-1]]
    right = np.r_[residuals * (b - A @ x), residuals * (c + Q @ x - A.T @ y - z), pull]
    return np.split(np.linalg.solve(np.vstack([np.hstack(row) for row in rows]), right), [n, n + m])


def by_elimination(problem, x, y, z, pull):
    Q, c, A, b = problem
    inverse, rest = np.linalg.inv(Q + np.diag(z / x)), pull / x - (c + Q @ x - A.T @ y - z)
    dy = np.linalg.solve(A @ inverse @ A.T, b - A @ x - A @ inverse @ rest)
    dx = inverse @ (rest + A.T @ dy)
    return dx, dy, (pull - z * dx) / x


def by_recursion(problem, x, y, z, theta, epsilon, mu=None):
    mu = np.mean(x * z) if mu is None else mu
    if mu < epsilon / x.size:
        return [[x, y, z, mu]]
    dx, dy, dz = by_elimination(problem, x, y, z, mu - theta * mu - x * z)
    return [[x, y, z, mu], *by_recursion(problem, x + dx, y + dy, z + dz, theta, epsilon, mu - theta * mu)]


def loop(first=np.mean, late_cut=False, on_gap=False, skip=0):
    def method(problem, x, y, z, theta, epsilon):
        history = [(x, y, z, mu := first(x * z))]
        while (x @ z if on_gap else len(x) * mu) >= epsilon:
            old, mu = mu, mu * (1 - theta)
            dx, dy, dz = newton_step(problem, x, y, z, (old if late_cut else mu) - x * z)
            x, y, z = x + dx, y + dy, z + dz
            history.append((x, y, z, mu))
        return history[skip:]

    return method


RIGHT = {
    "second-primal-dual-step": [(0.667, 1.11)],
    "newton-step": [by_blocks, by_elimination],
    "short-step-method": [loop(), by_recursion],
    "proximity-by-hand": [0.75],
    "short-step-count": [360],
    "delta-after-a-cut": [
        lambda n, theta: math.sqrt(n / (1 - theta)) * theta / 2,
        lambda n, theta: np.linalg.norm(np.full(n, (1 - theta) ** 0.5 - (1 - theta) ** -0.5)) / 2,
    ],
    "boldest-theta": [0.83, 0.87],
}

WRONG = {
    "second-primal-dual-step": [((2 / 3, 1), "dropped term"), ((-1 / 3, 10 / 9), "Δx")],
    "newton-step": [
        (lambda *point: by_blocks(*point, residuals=0), "residuals"),
        (lambda *point: by_blocks(*point, residuals=-1), "wrong sign"),
        (lambda *point: by_blocks(*point, sign=1), "−Q"),
        (lambda *point: by_blocks(*point, swap=True), "swapped"),
    ],
    "short-step-method": [
        (loop(first=np.sum), "mean product"),
        (loop(late_cut=True), "just cut"),
        (loop(on_gap=True), "nμ ≥ ε"),
        (loop(skip=1), "begins with the start"),
        (lambda *start: loop()(*start)[-1][0], "Return the history"),
    ],
    "proximity-by-hand": [(1.5, "½")],
    "short-step-count": [(369, "bound")],
    "delta-after-a-cut": [
        (lambda n, theta: np.sqrt(n) * theta / 2, "1 − θ"),
        (lambda n, theta: np.sqrt(n) * theta / np.sqrt(1 - theta), "½"),
        (lambda n, theta: theta / (2 * np.sqrt(1 - theta)), "one product"),
        (lambda n, theta: n * theta / (2 * np.sqrt(1 - theta)), "√n times"),
        (lambda n, theta: -np.sqrt(n) * theta / (2 * np.sqrt(1 - theta)), "not negative"),
    ],
    "boldest-theta": [(0.5, "higher"), (0.88, "fails"), (85, "between 0 and 1")],
}
