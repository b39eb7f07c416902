import numpy as np

RIGHT = {}

WRONG = {
    "omega-by-hand": [([4, 36], "root")],
    "weighted-count": [(lambda w, eps: np.log(len(w) / eps) * 36 * np.sqrt(2 * len(w)), "twice over")],
    "bend-the-path": [([20, 1, 1, 1, 1], "light wall")],
}
