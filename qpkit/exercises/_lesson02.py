"""The answers to lesson 02. Reading on spoils them."""

import numpy as np

from qpkit import newton_line, planar
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search

_EDGE = planar.example("edge")


def _just_reaches(eta: Vector) -> str | None:
    wall = newton_line(_EDGE, [1, 0.75], eta[0])[1].alpha_hat
    advice = "Lower η, so that the walls push less." if wall > 1 else "Raise η, so that the walls push more."
    return None if abs(wall - 1) <= 0.02 else f"The wall is then at α = {wall:.3g}. {advice}"


JUDGES: dict[str, Judge] = {
    "barrier-in-one-variable": pencil(
        1, "Set x + 1 − η/x to zero.", {-2: "That root is outside the region."}
    ),
    "eta-for-accuracy": pencil(
        2e-7, "The bound is mη.", {5e-7: "Each bound on x is a wall too, and counts in m."}
    ),
    "first-wall": code(
        lambda s, change: (np.argmin(change / s) + 1) * (change.min() < 0),
        [([1, 2], [-2, -1]), ([1, 9, 2], [3, -4, -1]), ([1, 4], [-1, -8]), ([1, 1], [1, 0])],
        "Compare each change with its own slack, and only shrinking slacks count.",
    ),
    "just-reaches": search(_just_reaches, 1),
}
