import numpy as np

from qpkit.exercises._lesson03 import y_and_kappa


def radau(*ray, bowl=True, lobatto=False, guarded=True):
    y, kappa = y_and_kappa(*ray)
    places, masses = np.append(y, 0), np.append(y**2, kappa if bowl else 0)
    first = places.min()
    mean = masses @ places / masses.sum()
    if guarded and np.isclose(mean, first):
        return 1 / (1 - first)
    pull = masses * (places - first)
    second = places.max() if lobatto else pull @ places / pull.sum()
    return 2 / (1 - first - second + np.sqrt((first - second) ** 2 + 1 + 2 * (first + second) - 4 * mean))


def with_the_variance(*ray):
    y, kappa = y_and_kappa(*ray)
    first, (mean, square) = min(*y, 0), (sum(y**power) / (kappa + y @ y) for power in (3, 4))
    second = mean + (square - mean**2) / (mean - first) if mean > first + 1e-12 else first
    return 1 / max(np.roots([1, first + second - 1, first * second - first - second + mean]))


RIGHT = {
    "moments-by-hand": [[-0.7, 1.7]],
    "radau-rule": [lambda *ray: radau(*ray), with_the_variance],
    "steps-after-a-cut": [[36.2, 382]],
    "floor-inside": [[-1, 0, 2], [2.05, -1, -0.01]],
}
WRONG = {
    "moments-by-hand": [([-1.4, 3.4], "bowl's mass"), ([0.7, 1.7], "sign")],
    "radau-rule": [
        (lambda *ray: radau(*ray, bowl=False), "κ + N"),
        (lambda *ray: radau(*ray, lobatto=True), "is expected"),
        (lambda *ray: radau(*ray, guarded=False), "nan"),
    ],
    "steps-after-a-cut": [([30.69, 324], "exact centre"), ([36.19, 383], "round down")],
    "floor-inside": [
        ([-1, 1.4, 1.4], "mass at 0"),
        ([0.5, 0.5, 2], "still falling"),
        ([-1, 0], "3 numbers"),
        ([-1, -1, 2], "other masses"),
    ],
}
