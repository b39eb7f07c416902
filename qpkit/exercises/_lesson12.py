"""The answers to lesson 12. Reading on spoils them."""

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.steps import Line


def _certificate(z: Vector) -> str | None:
    A, b = np.array([[1, 2], [-1, 0], [0, -1]]), np.array([4, -1, -1])
    if z.min() < 0:
        return "A negative multiplier would turn its inequality round."
    if np.abs(A.T @ z).max() > 1e-9 * z.max():
        return "x must drop out of the sum, which needs Aᵀz = 0."
    return None if b @ z > 0 else "The sum must be absurd, which needs bᵀz > 0."


JUDGES: dict[str, Judge] = {
    "mehrotra-sigma": pencil(
        [0.008, 0.016], "μ is the gap divided by m.", {(0.2, 0.4): "σ is the cube of the share that is left."}
    ),
    "fraction-to-boundary": code(
        lambda s, ds, z, dz: min(1.0, 0.995 * Line(np.r_[ds / s, dz / z]).alpha_hat),
        [([1, 2], [-2, 1], [1, 1], [0, 1]), ([1, 2], [1, 1], [1, 1], [-4, 0]), ([1], [-0.5], [1], [1])],
        "Both s and z must stay positive, and the step is never more than 1.",
    ),
    "infeasibility-certificate": search(_certificate, 3),
}
