"""The answers to lesson 00. Reading on spoils them."""

from typing import Any

from qpkit import planar
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods import solve

_EDGE = planar.example("edge")
_A, _B = _EDGE.inequalities()


def _quick_sigma(sigma: Vector) -> str | None:
    options: dict[str, Any] = {"x0": [3.2, 0.108], "eta0": 20, "step": "exact", "tolerance": 1e-3}
    taken = solve(_EDGE, "barrier", sigma=sigma[0], **options).iterations
    return None if taken <= 7 else f"That takes {taken} steps. A smaller σ makes fewer stops on the way."


JUDGES: dict[str, Judge] = {
    "objective-by-hand": pencil(
        -14, "Work out xᵀQx = 1 − 2 + 9 first.", {-10: "Remember the ½ before xᵀQx."}
    ),
    "slacks": code(lambda x: _A @ x - _B, [([1, 1],), ([3, 2],), ([5, 0],)], "A slack is positive inside."),
    "quick-sigma": search(_quick_sigma, 1),
}
