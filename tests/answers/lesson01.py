import numpy as np

from qpkit import planar

A, b = planar.example().inequalities()

RIGHT = {}

WRONG = {
    "convex-range": [(2, "t²")],
    "vertex-multipliers": [([-2.25, -1.25], "positive")],
    "kkt-test": [(lambda c, x, z: np.allclose(planar.example().Q @ x + c, A.T @ z), "four conditions")],
    "top-corner": [([-2, -16], "both walls")],
}
