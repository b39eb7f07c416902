"""The answers to lesson 03. Reading on spoils them."""

import numpy as np

from qpkit import steps
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.steps import Line

_LINES = [([0.5, -0.25], 0.0, 1.0), ([2.0, -1.0, 0.5], 3.0, 0.25), ([0.1, 0.2], 1.0, 2.0)]


def _long_step(y: Vector) -> str | None:
    best = steps.exact(Line(y))
    if not best < np.inf:
        return "G has no minimiser for this y. Make one entry slightly negative."
    return (
        None if best > 3 else f"The best step is {best:.3g}. Think of leaving a wall, with none close ahead."
    )


JUDGES: dict[str, Judge] = {
    "g-by-hand": pencil(-1.75, "S = 0.5 and N = 1.25.", {-0.75: "The term in κ is missing."}),
    "newton-on-g": code(
        lambda y, kappa, a: a - Line(y, kappa).slope(a) / (kappa + np.sum((y / (1 + a * y)) ** 2)),
        _LINES,
        "The step is −G′/G″, both taken at α.",
    ),
    "one-wall-step": pencil(
        0.25, "Set S − N − y/(1 + αy) to zero.", {1 / 3: "That is α̂, where G is infinite."}
    ),
    "long-step": search(_long_step),
}
