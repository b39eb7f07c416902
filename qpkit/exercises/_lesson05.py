"""The answers to lesson 05. Reading on spoils them."""

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.steps import Line


def _true_minorant(y: Vector) -> str | None:
    line = Line(y)
    if y.size < 3 or np.ptp(y) == 0 or line.S <= 0:
        return "Give at least three entries, not all equal, with a positive sum."
    if y.max() > line.N / line.S:
        return f"φ = {line.N / line.S:.3g} is under max y. What raises N while it lowers S?"
    return None


JUDGES: dict[str, Judge] = {
    "matched-by-hand": pencil(
        [0.64 / 0.46, 1 / (1 - 0.575)],
        "S = 0.8 and N = 0.46.",
        {(0.575, 1 / (1 - 0.575)): "The first number is φ. The matched τ is S²/N."},
    ),
    "safeguard": code(
        lambda y, kappa, alpha: 0 < alpha < Line(y).alpha_hat and Line(y, kappa).G(alpha) < 0,
        [([0.9, 0.3, -0.2], 0.0, alpha) for alpha in (2.0, -0.5, 7.27, 4.9)] + [([0.5], 1.0, 1.0)],
        "Being inside the region is not enough: G must be negative too.",
    ),
    "true-minorant": search(_true_minorant),
}
