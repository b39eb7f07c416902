"""The answers to lessons 00 to 07. Reading on spoils them."""

from typing import Any

import numpy as np

from qpkit import newton_line, papers, planar, steps
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, attempted, code, pencil, search
from qpkit.methods import solve
from qpkit.steps import Line, WeightedLine

_EDGE = planar.example("edge")
_A, _B = _EDGE.inequalities()
_LINES = [([0.5, -0.25], 0.0, 1.0), ([2.0, -1.0, 0.5], 3.0, 0.25), ([0.1, 0.2], 1.0, 2.0)]


def _quick_sigma(sigma: Vector) -> str | None:
    options: dict[str, Any] = {"x0": [3.2, 0.108], "eta0": 20, "step": "exact", "tolerance": 1e-3}
    taken = solve(_EDGE, "barrier", sigma=sigma[0], **options).iterations
    return None if taken <= 7 else f"That takes {taken} steps. A smaller σ makes fewer stops on the way."


def _meets_kkt(c: Vector, x: Vector, z: Vector) -> bool:
    s = _A @ x - _B
    return bool(min(*s, *z) > -1e-9 and abs(s @ z) < 1e-9 and np.allclose(_EDGE.Q @ x + c, _A.T @ z))


def _top_corner(c: Vector) -> str | None:
    x = solve(_EDGE.replace(c=c)).x
    if np.abs(x - [2, 3]).max() < 1e-5:
        return None
    return f"The optimum is then {x.round(2).tolist()}. Downhill from (2, 3) must point into both walls."


def _just_reaches(eta: Vector) -> str | None:
    wall = newton_line(_EDGE, [1, 0.75], eta[0])[1].alpha_hat
    advice = "Lower η, so that the walls push less." if wall > 1 else "Raise η, so that the walls push more."
    return None if abs(wall - 1) <= 0.02 else f"The wall is then at α = {wall:.3g}. {advice}"


def _long_step(y: Vector) -> str | None:
    best = steps.exact(Line(y))
    if not best < np.inf:
        return "G has no minimiser for this y. Make one entry slightly negative."
    return (
        None if best > 3 else f"The best step is {best:.3g}. Think of leaving a wall, with none close ahead."
    )


def _majorant_is_exact(y: Vector) -> str | None:
    line = Line(y)
    if y.size < 2 or line.norm < 1:
        return "Give at least two entries, with ‖y‖ ≥ 1."
    share = steps.majorant(line) / steps.exact(line)
    return None if share >= 0.99 else f"The step is {share:.0%} of the best. When is yᵢ ≥ −‖y‖ an equality?"


def _true_minorant(y: Vector) -> str | None:
    line = Line(y)
    if y.size < 3 or np.ptp(y) == 0 or line.S <= 0:
        return "Give at least three entries, not all equal, with a positive sum."
    if y.max() > line.N / line.S:
        return f"φ = {line.N / line.S:.3g} is under max y. What raises N while it lowers S?"
    return None


def _own_rule(rule: Any) -> str | None:
    attempted(attempted(rule)(Line([0.5, -0.25], 1.0)))
    for name in ("chain", "constant-tridiagonal", "min-matrix"):
        qp, start = papers.problem(name, 30), papers.start(name, 30)
        yours, wolfe = (
            solve(qp, "barrier", step=each, max_iterations=300, **start) for each in (rule, "wolfe")
        )
        if yours.replaced:
            return f"On {name}, {yours.replaced} steps were replaced. Stay under α̂, and keep G negative."
        if yours.iterations >= wolfe.iterations:
            return f"On {name} it takes {yours.iterations} steps, and Wolfe {wolfe.iterations}. Be bolder."
    return None


def _narrow_bracket(y: Vector) -> str | None:
    line = Line(y)
    if y.size < 2 or np.ptp(y) == 0 or line.norm < 5:
        return "Give at least two different entries, with ‖y‖ ≥ 5."
    ratio = steps.tight_minorant(line) / steps.tight_majorant(line)
    return (
        None
        if ratio <= 1.05
        else f"The ends differ by a factor of {ratio:.3g}. They depend on min y and max y."
    )


def _G1_above(rho: Vector) -> str | None:
    line = WeightedLine([0.5, -0.5], rho, lambda a: 0 * a, lambda a: 0)
    return (
        None
        if line.G1(1) > line.G(1) + 1e-9
        else "G₁ is not above G. Raising which weight adds something positive?"
    )


JUDGES: dict[str, Judge] = {
    "objective-by-hand": pencil(
        -14, "Work out xᵀQx = 1 − 2 + 9 first.", {-10: "Remember the ½ before xᵀQx."}
    ),
    "slacks": code(lambda x: _A @ x - _B, [([1, 1],), ([3, 2],), ([5, 0],)], "A slack is positive inside."),
    "quick-sigma": search(_quick_sigma, 1),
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
    "tight-by-hand": pencil(
        3 - 5**0.5,
        "φ = −0.5, C = 1 and B = 1.5.",
        {2 / 3: "That is the step for κ = 0. Keep κ in the quadratic."},
    ),
    "own-rule": _own_rule,
    "narrow-bracket": search(_narrow_bracket),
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
