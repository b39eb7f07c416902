import numpy as np

RIGHT = {}

WRONG = {
    "newtons-aim": [(0.1, "p = 1")],
    "halving-count": [(5, "target")],
    "darvay": [(lambda products, mu: np.sqrt(mu) - np.sqrt(products), "ψ′")],
    "quick-tau": [(0.25, "wider")],
}
