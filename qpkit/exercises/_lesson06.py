"""The answers to lesson 06. Reading on spoils them."""

from typing import Any

import numpy as np

from qpkit import papers, steps
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, behaviour, pencil, search
from qpkit.methods import solve
from qpkit.steps import Line


def _own_rule(rule: Any, rng: np.random.Generator) -> str | None:
    rule(Line([0.5, -0.25], 1.0))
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


JUDGES: dict[str, Judge] = {
    "tight-by-hand": pencil(
        3 - 5**0.5,
        "φ = −0.5, C = 1 and B = 1.5.",
        {2 / 3: "That is the step for κ = 0. Keep κ in the quadratic."},
    ),
    "own-rule": behaviour(_own_rule),
    "narrow-bracket": search(_narrow_bracket),
}
