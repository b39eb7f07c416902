"""The answers to lesson 11. Reading on spoils them."""

from qpkit import papers
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods import solve
from qpkit.papers import Cell, predicted_steps


def _majorant_wins(choice: Vector) -> str | None:
    m, sigma = round(choice[0]), choice[1]
    if not 2 <= m <= 200:
        return "Keep m between 2 and 200."
    qp, start = papers.problem("chain", m), papers.start("chain", m)
    ours, wolfe = (
        solve(qp, "barrier", step=step, sigma=sigma, **start).iterations for step in ("majorant", "wolfe")
    )
    return None if ours < wolfe else f"The majorant takes {ours} steps, and Wolfe {wolfe}. When is ‖y‖ small?"


JUDGES: dict[str, Judge] = {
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
}
