import numpy as np


def damped_newton(y, kappa):
    return 1 / (1 + np.sqrt(kappa + y @ y))


def polished(y, kappa):
    def G(alpha):
        inside = 1 + alpha * y
        if inside.min() <= 0:
            return np.inf
        return kappa * (alpha**2 / 2 - alpha) + alpha * (y.sum() - y @ y) - np.log(inside).sum()

    alpha = 1 / (1 - min(0, min(y)))
    slope = kappa * (alpha - 1) - y @ y + np.sum(alpha * y**2 / (1 + alpha * y))
    return min(alpha, alpha - slope / (kappa + np.sum((y / (1 + alpha * y)) ** 2)), key=G)


RIGHT = {
    "typical-wall": [[0.615, 25]],
    "own-step": [damped_newton, polished, lambda y, kappa: 1 / (1 + np.abs(y).max())],
    "own-psi": [
        lambda u: (np.arctan(u), 1 / (1 + u**2)),
        lambda u: [u - np.sqrt(u), 1 - 0.5 / np.sqrt(u)],
        lambda u: (3 * u + 5, 3),
    ],
    "break-the-bold-rule": [[-10], [3, -50, 0]],
}

WRONG = {
    "typical-wall": [([0.444, 25], "Chaghoub"), ([0.615, 5], "√m"), ([0.615, 26], "exactly on the wall")],
    "own-step": [
        (lambda y, kappa: 1 / (1 + np.sqrt(np.mean(y**2))), "the wall is at 0.5"),
        (lambda y, kappa: 1 / (1 + 0.9 * max(0, -y.min())), "too long"),
        (lambda y, kappa: 1 / (1 + 0.999 * max(0, -y.min())), "only the exact step"),
        (lambda y, kappa: 1 / (2 + np.linalg.norm(y)), "too short"),
        (lambda y, kappa: 1 / (1 + np.abs(y)), "one number"),
        (lambda y, kappa: 1 / y.min(), "positive"),
    ],
    "own-psi": [
        (lambda u: (np.sqrt(u), 1 / np.sqrt(u)), "has slope"),
        (lambda u: (1 / u, -1 / u**2), "must increase"),
        (lambda u: np.log(u), "two things"),
        (lambda u: (np.log(u - 1), 1 / (u - 1)), "not defined"),
    ],
    "break-the-bold-rule": [([-3], "their ratio"), ([20], "no wall ahead")],
}
