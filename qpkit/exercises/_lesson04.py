"""The answers to lesson 04. Reading on spoils them."""

import numpy as np

from qpkit import steps
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.steps import Line


def _majorant_is_exact(y: Vector) -> str | None:
    line = Line(y)
    if y.size < 2 or line.norm < 1:
        return "Give at least two entries, with ‖y‖ ≥ 1."
    share = steps.majorant(line) / steps.exact(line)
    return None if share >= 0.99 else f"The step is {share:.0%} of the best. When is yᵢ ≥ −‖y‖ an equality?"


JUDGES: dict[str, Judge] = {
    "majorant-by-hand": pencil(
        [1 / 6, 5 - np.log(6)],
        "‖y‖ = 5.",
        {(1 / 26, 25 - np.log(26)): "You used N. The formulas need its root, ‖y‖."},
    ),
    "majorant-curve": code(
        lambda y, alpha: Line(y).majorant(alpha),
        [([0.3, -0.4], 1.0), ([3, 4], 0.1), ([0.3, -0.4], 2.5)],
        "Check the sign inside the logarithm, and return np.inf from α = 1/‖y‖ on.",
    ),
    "majorant-is-exact": search(_majorant_is_exact),
}
