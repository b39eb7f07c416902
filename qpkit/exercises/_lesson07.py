"""The answers to lesson 07. Reading on spoils them."""

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.steps import WeightedLine


def _G1_above(rho: Vector) -> str | None:
    line = WeightedLine([0.5, -0.5], rho, lambda a: 0 * a, lambda a: 0)
    return (
        None
        if line.G1(1) > line.G(1) + 1e-9
        else "G₁ is not above G. Raising which weight adds something positive?"
    )


JUDGES: dict[str, Judge] = {
    "gamma-and-beta": pencil(
        [-((0.08 / 3) ** 0.5), 0.24**0.5],
        "The mean is 0 and the variance is 0.08.",
        {(-((0.32 / 9) ** 0.5), 0.32**0.5): "Divide by n in the standard deviation, not by n − 1."},
    ),
    "zeta2-step": code(
        lambda y, slope: 1 / (y.size * slope + np.linalg.norm(y) - y.sum()) - 1 / np.linalg.norm(y),
        [([0.3, -0.4], -0.2), ([0.5, 0.1, -0.2], 0.05)],
        "The linear term of ζ₂ is nλ + ‖y‖ − S. Mind the n.",
    ),
    "entropy-by-hand": pencil(
        [2, 6],
        "At the optimum the two partial derivatives are equal.",
        {(4, 4): "An even split needs equal a."},
    ),
    "g1-above": search(_G1_above, 2),
}
