"""The answers to lesson 09. Reading on spoils them."""

from typing import Any

from qpkit import papers
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods import solve
from qpkit.methods.proximity import pull


def _quick_tau(tau: Vector) -> str | None:
    options: dict[str, Any] = {
        "power": 2,
        "theta": "adaptive",
        "mu0": 10,
        "stop": "target",
        "tolerance": 0.04,
    }
    taken = solve(papers.problem("thesis-4"), "central-path", tau=tau[0], **options).iterations
    if tau[0] >= 4:
        return "From τ = 4 on, the thesis no longer promises that a full step is feasible."
    return None if taken <= 30 else f"That takes {taken} steps. A wider neighbourhood allows a larger θ."


JUDGES: dict[str, Judge] = {
    "newtons-aim": pencil(
        0.505, "Follow the tangent of t² at 1 down to 0.01.", {0.1: "Only p = 1 aims at the target."}
    ),
    "darvay": code(
        lambda products, mu: pull(products, mu, 0.5),
        [([1, 4], 1.0), ([0.25, 9], 4.0)],
        "Dividing by ψ′(t) = 1/(2√t) multiplies by 2√t.",
    ),
    "halving-count": pencil(
        16,
        "Find the first k with 4/2ᵏ < 0.0001.",
        {5: "That is when the target gets there, not the gap."},
        1e-9,
    ),
    "quick-tau": search(_quick_tau, 1),
}
