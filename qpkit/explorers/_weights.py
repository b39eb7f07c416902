"""Lesson 07: a weight for each wall, bounds from a mean and a variance, and a nonlinear objective."""

from functools import partial
from typing import Any

import numpy as np

from qpkit import papers, steps, weighted_newton_line
from qpkit._numerics.checks import as_positive_vector, check_count, check_number
from qpkit.explorers import _region as region
from qpkit.explorers._controls import choice, log_slider, slider
from qpkit.explorers._convergence import or_convergence, outcome
from qpkit.explorers._curves import Window
from qpkit.explorers._explorer import WARNING, Caption, Explorer
from qpkit.explorers._history import draw_history, history_panel
from qpkit.explorers._stage import Stage, number, numbers
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.methods import solve
from qpkit.problem import QP

_MOST_SLIDERS = 6


def mean_and_variance(*, n: int = 6, deviation: float = 0.3, skew: float = 0.0) -> Explorer:
    """n numbers with mean 0 and a given deviation, and the bounds that this puts on Σ ln(1 + yᵢ)."""

    def draw(canvas: Canvas, n: int, deviation: float, skew: float) -> str:
        even = np.linspace(0, 1, check_count("n", n, 2))
        shape = np.sign(skew) * np.exp(n * skew * np.abs(skew) * 4 * (even - (skew > 0))) if skew else even
        unit = (shape - shape.mean()) / shape.std()
        root, ones = np.sqrt(n - 1), np.ones(n - 1)
        rows = {"tight-majorant": np.r_[-root, ones / root], "G": unit, "two-log": np.r_[-ones / root, root]}
        reach = max(1.3, 1.1 * deviation * root)
        left, right = canvas.panels(
            Panel("Three sets with one mean and deviation", "i", "yᵢ", (0.5, n + 0.5), (-reach, reach)),
            Panel("What the logarithms add up to", "deviation", "Σ ln(1 + yᵢ) ÷ n", (0, 0.62), (-0.36, 0.02)),
            legend={"tight-majorant": "one far below", "G": "the numbers y", "two-log": "one far above"},
        )
        left.horizontal("guide", 0)
        deviations = np.linspace(0, 0.62, 125)
        sums = {}
        for name, values in rows.items():
            left.line(name, np.arange(1, n + 1), deviation * values, marker="o", linewidth=1.2)
            right.line(
                name, deviations, np.log1p(np.maximum(np.outer(deviations, values), -0.999999)).mean(axis=1)
            )
            sums[name] = np.log1p(np.maximum(deviation * values, -1)).sum()
            right.dot(name, deviation, sums[name] / n)
        return (
            f"Σ ln(1 + yᵢ) = {number(sums['G'])}. It is at least {number(sums['tight-majorant'])}, "
            "and at most "
            f"{number(sums['two-log'])}: the two-log bound, "
            f"from γ = {number(-deviation / root)} and β = {number(deviation * root)}."
        )

    controls = {
        "n": slider("how many numbers n", n, 2, 12, 1),
        "deviation": slider("standard deviation", deviation, 0.02, 0.6, 0.02),
        "skew": slider("skew", skew, -1.0, 1.0, 0.05),
    }
    alt = (
        "Three sets of points with equal mean and deviation. "
        "The sum of logarithms of one lies between the others'."
    )
    return Explorer("mean-and-variance", alt, controls, draw)


@or_convergence
def barrier_weights(problem: QP | str = "edge", *, rho: Any = None) -> Explorer:
    """A slider for each wall's weight (the first six), with the contours and the path that they give."""
    stage = Stage(problem, "weighted-barrier")
    plane, default = stage.plane, np.where(np.arange(stage.m) == 0, 24.0, 4.0)
    given = as_positive_vector("rho", stage.unit * default if rho is None else rho, stage.m)

    def scenery(pen: Pen) -> None:
        stage.draw_plain(pen)
        region.number_walls(pen, plane)

    def draw(canvas: Canvas, **weights: float) -> str:
        rho = np.r_[list(weights.values()), given[_MOST_SLIDERS:]]
        (pen,) = canvas.panels(
            region.region_panel(plane, "A heavy wall pushes the path away", scenery)._replace(equal=True),
            legend={
                "target": "minimiser",
                "weighted-path": "as ρ shrinks",
                "central-path": "with equal weights",
            },
        )
        pen.points("weighted-path", stage.curve(rho / rho.mean(), 22), linewidth=2.6)
        x = stage.draw_barrier(pen, rho)
        return (
            f"The minimiser is {numbers(plane.project(x))}. Its objective is "
            f"{number(stage.qp.objective(x) - stage.best)} above the optimum, "
            f"and the bound is Σρ = {number(rho.sum())}."
        )

    alt = "Two paths to the same optimum: one for equal weights, and one bent away from a heavy wall."
    controls = {
        f"rho{i + 1}": log_slider(region.subscript("weight ρ", i), value, 0.1 * stage.unit, 100 * stage.unit)
        for i, value in enumerate(given[:_MOST_SLIDERS].tolist())
    }
    return Explorer("barrier-weights", alt, controls, draw)


@or_convergence
def weighted_bounds(
    problem: QP | str = "edge",
    *,
    eta: float | None = None,
    ratio: float = 1.0,
    trial: float = 0.9,
    across: float = 0.5,
    up: float = 0.3,
) -> Explorer:
    """G against G₁, G₂, G₃ and the secant curves. Every weight is η, but the first is `ratio` times that."""
    stage = Stage(problem, "weighted-barrier")
    legend = {"G": "G", "G1": "G₁", "two-log": "G₂", "norm-minorant": "G₃", "zeta": "ζ", "zeta2": "ζ₂"}

    def draw(canvas: Canvas, eta: float, ratio: float, trial: float, **place: Any) -> Caption:
        x, rho = stage.point(**place), np.r_[eta * ratio, np.full(stage.m - 1, eta)]
        d, line = weighted_newton_line(stage.qp, x, rho)
        window, trial = Window(line, depth=1.9, height=0.6), trial * min(line.alpha_hat, 1 / 0.9)
        panels = stage.ray_panel(0.8), window.panel("G and Souli and Leulmi's curves", width=1.3)
        left, right = canvas.panels(*panels, legend=legend | {"violation": "G₁ above G", "beyond": "past α̂"})
        first, second = steps.two_log(line, trial), steps.norm_minorant(line, trial)
        stage.draw_ray(left, x, d, line, rho, place, exact=window.best, zeta=first, zeta2=second)
        window.draw_wall(right)
        alphas = window.alphas[window.alphas < line.alpha_hat]
        G, G1 = window.clipped(line.G(alphas)), window.clipped(line.G1(alphas))
        right.between("violation", alphas, G, np.maximum(G, G1))
        right.vertical("guide", trial)
        window.draw_G(right)
        for name, curve in (("G1", line.G1), ("two-log", line.G2), ("norm-minorant", line.G3)):
            right.line(name, alphas, window.clipped(curve(alphas)), linewidth=1.6)
        window.draw(right, "zeta", partial(line.zeta, trial=trial), first)
        window.draw(right, "zeta2", partial(line.zeta2, trial=trial), second)
        above = (G + 1e-9 * window.ylim[1] < G1).any()
        return stage.caption(
            f"From the trial step {number(trial)}, ζ gives {number(first)} and ζ₂ gives {number(second)}. "
            f"The best step is {number(window.best)}, and the wall is at {number(line.alpha_hat)}.\n"
            + (WARNING + "G₁ is above G in the shaded part." if above else "G₃ ≤ G₂ ≤ G₁ ≤ G holds here.")
        )

    controls = {
        "eta": stage.eta_slider(eta, 20.0, "all weights"),
        "ratio": log_slider("ρ₁ ÷ the others", ratio, 0.05, 20),
        "trial": slider("trial step, as a share", check_number("trial", trial, 0, 1), 0.05, 0.95, 0.05),
    }
    alt = "G along a Newton ray with three nested curves under it, and two dotted curves made from a secant."
    return Explorer("weighted-bounds", alt, controls | stage.point_sliders(across, up), draw)


def entropy(*, a1: float = 6.0, a2: float = 0.7, rule: str = "two-log") -> Explorer:
    """The entropy problem with two pairs and a₃ = a₄ = 2, solved by the weighted barrier."""
    box = ((-0.2, 4.2), (-0.2, 4.2))

    def scenery(pen: Pen) -> None:
        pen.fill("region", [0, 4, 4, 0], [0, 0, 4, 4])
        pen.line("wall", [0, 4, 4, 0, 0], [0, 0, 4, 4, 0])

    def draw(canvas: Canvas, a1: float, a2: float, rule: str) -> str:
        a = np.array([a1, a2, 2, 2])
        best = 4 * a[:2] / (a[:2] + 2)

        def f(u: Any) -> Any:
            x = np.concatenate([u, 4 - u], axis=-1)
            return (x * np.log(x / a)).sum(axis=-1)

        start: dict[str, Any] = {"x0": [0.3, 3.6, 3.7, 0.4], "rho": 2.0, "tolerance": 1e-3, "centring": 0.02}
        result = solve(papers.entropy(a), "weighted-barrier", step=rule, **start)
        points, errors = result.trace.x[:, :2], np.maximum(result.trace.objective - f(best), 1e-14)
        left, right = canvas.panels(
            Panel("Contours of the entropy", "x₁", "x₂", *box, scenery=scenery, equal=True),
            history_panel("The run", "f − f*", errors),
            legend={
                "iterates": "iterates",
                "replaced": "replaced by bisection",
                "optimum": "closed-form solution",
            },
        )
        left.points("contour", region.level_curves(f, [(1e-6, 4 - 1e-6)] * 2))
        left.points("optimum", best)
        left.points("iterates", points)
        draw_history(right, "iterates", errors)
        rescued = np.flatnonzero(result.trace.replaced) + 1
        right.line("replaced", rescued, errors[rescued], markersize=10)
        return f"{outcome(result)}. It ends at {numbers(points[-1])}; the formula gives {numbers(best)}."

    controls = {
        "a1": log_slider("a₁", a1, 0.1, 30),
        "a2": log_slider("a₂", a2, 0.1, 30),
        "rule": choice("step rule", rule, ("two-log", "norm-minorant", "two-log-root", "wolfe", "exact")),
    }
    alt = (
        "Iterates cross the rounded contours of the entropy to its minimiser, "
        "and their error falls step by step."
    )
    return Explorer("entropy", alt, controls, draw)
