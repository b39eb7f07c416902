"""The answers to lessons 08 to 13. Reading on spoils them."""

from typing import Any

import numpy as np

from qpkit import papers, planar
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods import solve
from qpkit.methods.paths import path_point
from qpkit.methods.proximity import PRESETS, proximity, pull
from qpkit.papers import Cell, predicted_steps
from qpkit.problem import QP
from qpkit.steps import Line

_STANDARD = planar.example("standard")


def _boldest_theta(theta: Vector) -> str | None:
    def survives(theta: float) -> bool:
        options: dict[str, Any] = {"mu0": 10, "damping": False, "stop": "target", "tolerance": 0.05}
        return solve(_STANDARD, "central-path", theta=theta, **options).status != "left-orthant"

    if not survives(theta[0]):
        return "A full step already fails there. Come down a little."
    return "Full steps still work at 0.05 more. Go higher." if survives(min(theta[0] + 0.05, 0.999)) else None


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


def _hugs_the_left_wall(weights: Vector) -> str | None:
    x = path_point(_STANDARD, 10, weights / weights.mean()).x
    return None if x[0] < 1 else f"That point has x₁ = {x[0]:.2f}. A light wall lets the path come close."


def _weighted_count(omega: Vector, epsilon: float) -> float:
    theta = PRESETS["moussaoui-weighted"].theta(omega.size, omega.max() / omega.min())
    return float(np.ceil(np.log(epsilon / omega.size / omega.max() ** 2) / (2 * np.log1p(-theta))))


def _majorant_wins(choice: Vector) -> str | None:
    m, sigma = round(choice[0]), choice[1]
    if not 2 <= m <= 200:
        return "Keep m between 2 and 200."
    qp, start = papers.problem("chain", m), papers.start("chain", m)
    ours, wolfe = (
        solve(qp, "barrier", step=step, sigma=sigma, **start).iterations for step in ("majorant", "wolfe")
    )
    return None if ours < wolfe else f"The majorant takes {ours} steps, and Wolfe {wolfe}. When is ‖y‖ small?"


def _certificate(z: Vector) -> str | None:
    A, b = np.array([[1, 2], [-1, 0], [0, -1]]), np.array([4, -1, -1])
    if z.min() < 0:
        return "A negative multiplier would turn its inequality round."
    if np.abs(A.T @ z).max() > 1e-9 * z.max():
        return "x must drop out of the sum, which needs Aᵀz = 0."
    return None if b @ z > 0 else "The sum must be absurd, which needs bᵀz > 0."


def _projection(v: Vector) -> Vector:
    return solve(QP.standard(np.eye(v.size), -v, np.ones(v.size), [1]), tolerance=1e-12).x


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
    "omega-by-hand": pencil(
        [2, 6], "The path needs xz = ω².", {(4, 36): "Those are the products. ω is their root."}
    ),
    "weighted-count": code(
        _weighted_count,
        [([1, 1], 0.01), ([1, 2, 3, 4], 0.5)],
        "ω shrinks by 1 − θ, so the target ω² shrinks twice over. Round up.",
    ),
    "bend-the-path": search(_hugs_the_left_wall, 5),
    "recover-epsilon": pencil(
        [5 * 0.9**103, 5 * 0.9**102],
        "Work out nμ after the last step, and after the one before it.",
        {(0.9**103, 0.9**102): "The test is on nμ, not on μ."},
    ),
    "count-formula": code(
        lambda n, mu0, theta, epsilon: predicted_steps(
            Cell("", "", "", 1, n, "", str(theta), f"mu0={mu0}"), epsilon
        ),
        [(4, 1.0, 0.1, 1e-4), (5, 0.05, 0.9, 1e-4), (20, 0.5, 0.5, 2.0**-52)],
        "Use ln(1 − θ) itself, not its approximation −θ, and round up.",
    ),
    "majorant-wins": search(_majorant_wins, 2),
    "mehrotra-sigma": pencil(
        [0.008, 0.016], "μ is the gap divided by m.", {(0.2, 0.4): "σ is the cube of the share that is left."}
    ),
    "fraction-to-boundary": code(
        lambda s, ds, z, dz: min(1.0, 0.995 * Line(np.r_[ds / s, dz / z]).alpha_hat),
        [([1, 2], [-2, 1], [1, 1], [0, 1]), ([1, 2], [1, 1], [1, 1], [-4, 0]), ([1], [-0.5], [1], [1])],
        "Both s and z must stay positive, and the step is never more than 1.",
    ),
    "infeasibility-certificate": search(_certificate, 3),
    "least-squares": code(
        lambda M, v: (2 * M.T @ M, -2 * M.T @ v),
        [([[1, 2], [0, 1], [3, 0]], [1, 0, 2])],
        "The objective has ½ before xᵀQx, and ‖Mx − v‖² has none.",
    ),
    "two-assets": pencil(
        [0.8, 0.2],
        "Minimise 0.01w² + 0.04(1 − w)².",
        {(2 / 3, 1 / 3): "Weigh by variance, not by deviation."},
    ),
    "simplex-projection": code(
        _projection,
        [([0.5, 0.1],), ([2, 0, -1],), ([0.7, 0.6, -0.5, 0.1],)],
        "Clipping and rescaling gives a point of the simplex, but not the nearest. Q = I and c = −v.",
        tolerance=1e-2,
    ),
}
