import numpy as np

RIGHT = {}

WRONG = {
    "gamma-and-beta": [([-0.1886, 0.5657], "n − 1")],
    "entropy-by-hand": [([4, 4], "equal a")],
    "zeta2-step": [(lambda y, s: 1 / (s + np.linalg.norm(y) - y.sum()) - 1 / np.linalg.norm(y), "the n")],
    "g1-above": [([0.1, 1], "which weight")],
}
