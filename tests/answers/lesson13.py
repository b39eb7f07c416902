RIGHT = {}

WRONG = {
    "two-assets": [([0.667, 0.333], "variance")],
    "least-squares": [(lambda M, v: (M.T @ M, -M.T @ v), "½")],
    "simplex-projection": [(lambda v: v.clip(0) / v.clip(0).sum(), "nearest")],
}
