import math

import numpy as np

from qpkit.exercises._lesson08 import newton_step


def one_by_one(products, target, psi, dpsi):
    pairs = zip(products, np.broadcast_to(target, products.shape), strict=True)
    return np.array([t * (psi(1) - psi(w / t)) / dpsi(w / t) for w, t in pairs])


def at_once(products, target, psi, dpsi):
    return (psi(np.ones(len(products))) - psi(products / target)) * target / dpsi(products / target)


def by_listing(x, dx, z, dz):
    return min((-a / d for a, d in zip([*x, *z], [*dx, *dz], strict=True) if d < 0), default=math.inf)


def by_the_fastest_fall(x, dx, z, dz):
    rate = max((-dx / x).max(), (-dz / z).max())
    return 1 / rate if rate > 0 else np.inf


def loop(length=lambda longest: min(1, 0.95 * longest), on_target=False, moves_y=True):
    def method(problem, x, y, z, theta, psi, dpsi, epsilon):
        history = [(x, y, z, mu := np.mean(x * z))]
        while (len(x) * mu if on_target else x @ z) >= epsilon:
            mu *= 1 - theta
            dx, dy, dz = newton_step(problem, x, y, z, at_once(x * z, mu, psi, dpsi))
            alpha = length(by_listing(x, dx, z, dz))
            x, y, z = x + alpha * dx, y + moves_y * alpha * dy, z + alpha * dz
            history.append((x, y, z, mu))
        return history

    return method


def as_a_generator(problem, x, y, z, theta, psi, dpsi, epsilon):
    point, first = (x, y, z), x @ z / x.size
    for k in range(1000):
        yield *point, first * (1 - theta) ** k
        x, _, z = point
        if sum(x * z) < epsilon:
            return
        step = newton_step(problem, *point, one_by_one(x * z, first * (1 - theta) ** (k + 1), psi, dpsi))
        alpha = np.clip(0.95 * by_the_fastest_fall(x, step[0], z, step[2]), 0, 1)
        point = [each + alpha * change for each, change in zip(point, step, strict=True)]


RIGHT = {
    "newtons-aim": [0.505],
    "psi-pull": [one_by_one, at_once],
    "longest-step": [by_listing, by_the_fastest_fall],
    "psi-method": [loop(), as_a_generator],
    "sharper-constant": [10],
    "darvay": [
        lambda products, mu: 2 * (np.sqrt(mu * products) - products),
        lambda products, mu: [2 * math.sqrt(w) * (math.sqrt(mu) - math.sqrt(w)) for w in products],
    ],
    "safe-power": [1.85, 1.9],
    "halving-count": [16],
    "quick-tau": [2.0],
}

WRONG = {
    "newtons-aim": [(0.1, "p = 1"), (-0.495, "pull")],
    "psi-pull": [
        (lambda w, t, psi, dpsi: (psi(t) - psi(w)) / dpsi(w), "unscaled"),
        (lambda w, t, psi, dpsi: (psi(1) - psi(w / t)) / dpsi(w / t), "Multiply it by the target"),
        (lambda w, t, psi, dpsi: t * (1 - psi(w / t)) / dpsi(w / t), "ψ(1)"),
    ],
    "longest-step": [
        (lambda x, dx, z, dz: by_listing(x, dx, [], []), "z must"),
        (lambda x, dx, z, dz: min(1, by_listing(x, dx, z, dz)), "cap"),
        (lambda x, dx, z, dz: np.abs(np.r_[x / dx, z / dz]).min(), "falling"),
    ],
    "psi-method": [
        (loop(on_target=True), "gap"),
        (loop(length=lambda longest: 1), "0.95"),
        (loop(length=lambda longest: 0.95 * min(1, longest)), "min(1, 0.95"),
        (loop(moves_y=False), "same step"),
    ],
    "sharper-constant": [(12, "thesis"), (11, "smaller K"), (9, "0.262")],
    "darvay": [
        (lambda products, mu: np.sqrt(mu) - np.sqrt(products), "ψ′"),
        (lambda products, mu: np.sqrt(mu * products) - products, "a 2 in it"),
        (lambda products, mu: 2 * (math.sqrt(mu * products) - products), "np.sqrt"),
    ],
    "safe-power": [(1.5, "damped"), (2, "bolder"), (-1, "between")],
    "halving-count": [(5, "target")],
    "quick-tau": [(0.25, "wider"), (5, "between 0 and 4")],
}
