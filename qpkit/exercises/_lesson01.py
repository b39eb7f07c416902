"""The answers to lesson 01. Reading on spoils them."""

import numpy as np

from qpkit import planar
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods import solve

_EDGE = planar.example("edge")
_A, _B = _EDGE.inequalities()


def _meets_kkt(c: Vector, x: Vector, z: Vector) -> bool:
    s = _A @ x - _B
    return bool(min(*s, *z) > -1e-9 and abs(s @ z) < 1e-9 and np.allclose(_EDGE.Q @ x + c, _A.T @ z))


def _top_corner(c: Vector) -> str | None:
    x = solve(_EDGE.replace(c=c)).x
    if np.abs(x - [2, 3]).max() < 1e-5:
        return None
    return f"The optimum is then {x.round(2).tolist()}. Downhill from (2, 3) must point into both walls."


JUDGES: dict[str, Judge] = {
    "convex-range": pencil(
        2**0.5, "The determinant must not be negative.", {2: "That is the bound on t², not t."}
    ),
    "vertex-multipliers": pencil(
        [2.25, 1.25],
        "Solve Qx + c = z₃(−1, −1) + z₅(−3, 1).",
        {(-2.25, -1.25): "The normals point into the region, so the multipliers come out positive."},
    ),
    "kkt-test": code(
        _meets_kkt,
        [
            ([-2, -16], [3, 2], [0, 0, 1, 0, 0]),
            ([-2, -16], [3, 2], [0, 0, 2, 0, 0]),
            ([-2, -16], [4.25, 2.25], [0, 0, 0, 0, 0]),
            ([0, -14], [3, 2], [0, 0, -1, 0, 0]),
            ([-1, -9], [1, 1], [0, 0, 1, 0, 0]),
        ],
        "There are four conditions: s ≥ 0, z ≥ 0, sᵀz = 0 and the balance of forces.",
    ),
    "top-corner": search(_top_corner, 2),
}
