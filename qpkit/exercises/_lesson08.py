"""The answers to lesson 08. Reading on spoils them."""

from typing import Any

import numpy as np

from qpkit import planar
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods import solve
from qpkit.methods.proximity import proximity

_STANDARD = planar.example("standard")


def _boldest_theta(theta: Vector) -> str | None:
    def survives(theta: float) -> bool:
        options: dict[str, Any] = {"mu0": 10, "damping": False, "stop": "target", "tolerance": 0.05}
        return solve(_STANDARD, "central-path", theta=theta, **options).status != "left-orthant"

    if not survives(theta[0]):
        return "A full step already fails there. Come down a little."
    return "Full steps still work at 0.05 more. Go higher." if survives(min(theta[0] + 0.05, 0.999)) else None


JUDGES: dict[str, Judge] = {
    "proximity-by-hand": pencil(
        0.75, "v = (2, 1).", {1.5: "Remember the ½.", 1.875: "v is the root of xz/μ."}
    ),
    "short-step-count": pencil(
        360,
        "Find the first k with nμ₀(1 − θ)ᵏ < ε.",
        {
            359: "Round up: after 359 steps the target is still just too large.",
            369: "That is the bound. Count exactly.",
        },
        tolerance=1e-9,
    ),
    "delta-after-a-cut": code(
        lambda n, theta: proximity(np.ones(n), 1 - theta),
        [(4, 0.25), (100, 0.05), (9, 0.9)],
        "Every vᵢ is 1/√(1 − θ).",
    ),
    "boldest-theta": search(_boldest_theta, 1),
}
