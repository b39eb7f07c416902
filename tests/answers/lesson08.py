import numpy as np

RIGHT = {}

WRONG = {
    "proximity-by-hand": [(1.5, "½")],
    "short-step-count": [(369, "bound")],
    "delta-after-a-cut": [(lambda n, theta: np.sqrt(n) * theta / 2, "1 − θ")],
    "boldest-theta": [(0.5, "higher")],
}
