"""The answers to lesson 13. Reading on spoils them."""

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil
from qpkit.methods import solve
from qpkit.problem import QP


def _projection(v: Vector) -> Vector:
    return solve(QP.standard(np.eye(v.size), -v, np.ones(v.size), [1]), tolerance=1e-12).x


JUDGES: dict[str, Judge] = {
    "least-squares": code(
        lambda M, v: (2 * M.T @ M, -2 * M.T @ v),
        [([[1, 2], [0, 1], [3, 0]], [1, 0, 2])],
        "The objective has ½ before xᵀQx, and ‖Mx − v‖² has none.",
    ),
    "two-assets": pencil(
        [0.8, 0.2],
        "Minimise 0.01w² + 0.04(1 − w)².",
        {(2 / 3, 1 / 3): "Weigh by variance, not by deviation."},
    ),
    "simplex-projection": code(
        _projection,
        [([0.5, 0.1],), ([2, 0, -1],), ([0.7, 0.6, -0.5, 0.1],)],
        "Clipping and rescaling gives a point of the simplex, but not the nearest. Q = I and c = −v.",
        tolerance=1e-2,
    ),
}
