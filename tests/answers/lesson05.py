import numpy as np

from qpkit.exercises._lesson03 import exact_rule, y_and_kappa


def sums(*ray):
    y, _ = y_and_kappa(*ray)
    return y.sum(), y @ y


def matched(*ray):
    S, N = sums(*ray)
    return S / (S - N) if S != N else 0


def through_the_pretend_wall(*ray):
    S, N = sums(*ray)
    return 0.0 if S in (0, N) else 1 / (1 - N / S)


def G(y, kappa, alpha):
    return kappa * (alpha**2 / 2 - alpha) + alpha * (y.sum() - y @ y) - np.log(1 + alpha * y).sum()


def by_slacks(y, kappa, alpha, least_gain=0.0):
    return alpha > 0 and min(1 + alpha * y) > 0 and G(y, kappa, alpha) < -least_gain


def by_the_first_wall(y, kappa, alpha, least_gain=0.0):
    wall = min([-1 / entry for entry in y if entry < 0], default=np.inf)
    if not 0 < alpha < wall:
        return False
    return bool(-G(y, kappa, alpha) > least_gain)


def needs_a_wall_ahead(y, kappa, alpha, least_gain=0.0):
    return 0 < alpha < np.min(-1 / y[y < 0]) and G(y, kappa, alpha) < -least_gain


def wrapper(note=lambda rescues, alpha: rescues.append(alpha), fallback=exact_rule, gain=None):
    def safeguarded(rule, rescues, least_gain=0.09):
        def safe_rule(problem, x, d, eta):
            alpha = rule(problem, x, d, eta)
            if not by_slacks(*y_and_kappa(problem, x, d, eta), alpha, gain or least_gain):
                note(rescues, alpha)
                alpha = fallback(problem, x, d, eta)
            return alpha

        return safe_rule

    return safeguarded


UNSAFE = [
    (lambda y, kappa, *rest: by_slacks(y, 0, *rest), "term in κ"),
    (lambda y, kappa, alpha, *rest: alpha > 0 and min(1 + alpha * y) > 0, "Inside is not enough"),
    (needs_a_wall_ahead, "An array was empty"),
]
RIGHT = {
    "matched-by-hand": [[1.39, 2.35]],
    "minorant-rule": [matched, through_the_pretend_wall],
    "is-safe": [by_slacks, by_the_first_wall],
    "safeguard": [by_slacks, by_the_first_wall],
    "safeguarded": [wrapper(), wrapper(note=lambda rescues, alpha: rescues.extend([float(alpha)]))],
    "true-minorant": [[0.5, 0.4, -0.2], [0.5, 0.5, 0]],
}
WRONG = {
    "matched-by-hand": [([0.575, 2.35], "is φ"), ([1.39, 1.74], "Only the step")],
    "minorant-rule": [
        (lambda *ray: max(0, matched(*ray)), "backward step"),
        (lambda *ray: -matched(*ray), "sign"),
        (lambda *ray: sums(*ray)[0] / np.subtract(*sums(*ray)), "return 0"),
    ],
    "is-safe": [
        *UNSAFE,
        (lambda y, kappa, alpha, least_gain: by_slacks(y, kappa, alpha), "least_gain"),
        (lambda y, kappa, alpha, gain: by_slacks(y, kappa, alpha, -gain), "−least_gain"),
    ],
    "safeguard": UNSAFE,
    "safeguarded": [
        (wrapper(note=lambda rescues, alpha: None), "list of rescues"),
        (wrapper(fallback=lambda *ray: 0.5), "safe rule gives 0.5"),
        (wrapper(gain=0.09), "least_gain = 1"),
        (lambda rule, rescues, least_gain=0.09: rule, "which is not safe"),
    ],
    "true-minorant": [([0.5, 0.4, 0.1], "under max y"), ([0.9, 0.3, -0.2], "own line"), ([1, -1, 0], "sum")],
}
