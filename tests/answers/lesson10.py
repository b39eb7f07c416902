import math

import numpy as np

from qpkit.exercises._lesson08 import newton_step
from qpkit.exercises._lesson09 import psi_pull


def loop(shrink=lambda theta: 1 - theta, factor=2 / 3, record=np.square, size=np.max):
    def method(problem, x, y, z, theta, epsilon):
        history = [(x, y, z, record(omega := np.sqrt(x * z)))]
        while len(x) * size(omega**2) >= epsilon and min(*x, *z) > 0:
            omega, v = omega * shrink(theta), np.sqrt(x * z)
            dx, dy, dz = newton_step(problem, x, y, z, factor * (omega**3 / v - x * z))
            x, y, z = x + dx, y + dy, z + dz
            history.append((x, y, z, record(omega)))
        return history

    return method


def with_targets(problem, x, y, z, theta, epsilon):
    history = [(x, y, z, x * z)]
    while max(history[-1][3]) >= epsilon / len(x):
        x, y, z, target = history[-1]
        target = (1 - theta) ** 2 * target
        dx, dy, dz = newton_step(problem, x, y, z, psi_pull(x * z, target, lambda u: u**1.5 / 1.5, np.sqrt))
        history.append((x + dx, y + dy, z + dz, target))
    return history


def length(products, omega):
    return np.linalg.norm(omega**3 / products - np.sqrt(products))


def exact_count(omega, epsilon, cuts=2):
    theta = min(omega) / max(omega) / (36 * math.sqrt(2 * len(omega)))
    return math.log(epsilon / len(omega) / max(omega) ** 2) / (cuts * math.log(1 - theta))


def by_counting(omega, epsilon):
    theta, count, size = omega.min() / omega.max() / 36 / np.sqrt(2 * omega.size), 0, omega.max() ** 2
    while len(omega) * size >= epsilon:
        count, size = count + 1, size * (1 - theta) ** 2
    return count


RIGHT = {
    "omega-by-hand": [(2, 6)],
    "weighted-path-method": [loop(), with_targets],
    "weighted-proximity": [
        lambda products, omega: length(products, omega) / min(omega),
        lambda products, omega: math.hypot(*((omega**3 - products**1.5) / products / omega.min())),
    ],
    "price-of-spread": [(0.00231, 3)],
    "weighted-count": [lambda omega, epsilon: math.ceil(exact_count(omega, epsilon)), by_counting],
    "bend-the-path": [
        [0.02, 1, 1, 1, 1],
        [0.2, 10, 10, 10, 10],
        [0.1, 7.5, 3, 1, 6],
        [0.1, 7.5, 200, 44, 200],
    ],
}

WRONG = {
    "omega-by-hand": [([4, 36], "root")],
    "weighted-path-method": [
        (loop(shrink=lambda theta: (1 - theta) ** 0.5), "(1 − θ)²"),
        (loop(factor=1), "⅔"),
        (loop(record=np.array), "Record ω²"),
        (loop(size=np.mean), "max ω²"),
    ],
    "weighted-proximity": [
        (length, "smallest"),
        (lambda products, omega: length(products, omega) / max(omega), "smallest"),
        (lambda products, omega: length(products**2, omega) / min(omega), "root"),
    ],
    "price-of-spread": [((1 / 1296, 9), "root")],
    "weighted-count": [
        (lambda w, eps: np.log(len(w) / eps) * 36 * np.sqrt(2 * len(w)), "twice over"),
        (lambda w, eps: math.ceil(exact_count(w, eps, cuts=1)), "twice over"),
        (lambda w, eps: math.floor(exact_count(w, eps)), "not down"),
    ],
    "bend-the-path": [
        ([20, 1, 1, 1, 1], "light wall"),
        ([0.1, 7.5, 3, 44, 6], "other walls"),
        ([0, 1, 1, 1, 1], "positive"),
    ],
}
