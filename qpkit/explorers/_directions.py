"""Lessons 09 and 12: other right-hand sides for the same Newton system."""

from typing import Any

import numpy as np

from qpkit._numerics.checks import check_number
from qpkit.explorers import _region as region
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._convergence import or_convergence
from qpkit.explorers._explorer import WARNING, Animation, Explorer
from qpkit.explorers._history import draw_history, history_panel
from qpkit.explorers._races import Frames
from qpkit.explorers._stage import Stage, number
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.methods import solve
from qpkit.methods.proximity import pull
from qpkit.problem import QP


def directions(*, power: float = 2.0, target: float = 0.3) -> Explorer:
    """One product, now 1, and where Newton's method on tᵖ = targetᵖ sends it."""
    t, targets = np.linspace(0, 2, 120), np.linspace(0.01, 2, 120)

    def aim(target: Any, power: float) -> Any:
        return 1 + pull(np.ones(1), target, power)

    def published(pen: Pen) -> None:
        pen.horizontal("guide", 0)
        for name, each in (("armijo", 0.5), ("bound", 1), ("second", 2)):
            pen.line(name, targets, aim(targets, each))

    def draw(canvas: Canvas, power: float, target: float) -> str:
        lands = aim(target, check_number("power", power))[0]
        legend = {
            "G": "tᵖ",
            "ray": "tangent",
            "target": "target",
            "point": "Newton's aim",
            "family": "this p",
        }
        left, right = canvas.panels(
            Panel("Newton's method follows the tangent", "product t", "tᵖ", (-0.7, 2), (-0.1, 2.2)),
            Panel("For every target", "target", "Newton's aim", (0, 2), (-0.8, 2.2), scenery=published),
            legend=legend | {"armijo": "p = ½", "bound": "p = 1", "second": "p = 2"},
        )
        left.vertical("guide", 0)
        left.horizontal("guide", target**power)
        left.line("G", t, t**power)
        left.line("ray", [-1, 3], [1 - 2 * power, 1 + 2 * power])
        left.line("sample", 1, 1)
        left.line("target", target, target**power, markersize=11)
        left.line("point", lands, target**power)
        right.line("family", targets, aim(targets, power))
        right.line("point", target, lands)
        words = (
            f"The product is 1 and its target is {number(target)}. With p = {power:g}, "
            f"Newton aims at {number(lands)}."
        )
        return words + (
            f"\n{WARNING}That is negative: a full step would leave the orthant." if lands < 0 else ""
        )

    controls = {
        "power": slider("power p", power, 0.25, 3.0, 0.25),
        "target": slider("target", target, 0.02, 1.4, 0.02),
    }
    alt = (
        "The curve t to the power p with its tangent at 1, which meets the target level short of the target."
    )
    return Explorer("directions", alt, controls, draw)


@or_convergence
def target_and_gap(
    problem: QP | str = "thesis-1", *, theta: float = 0.9, power: float = 2.0, **start: Any
) -> Explorer:
    """A damped run that stops when nμ < 1e-4, and the gap that it leaves. `start` may give x0, y0 and z0."""
    stage = Stage(problem, "central-path")

    def draw(canvas: Canvas, theta: float, power: float) -> str:
        options = {"theta": theta, "power": power, "mu0": 1.0, "tolerance": 1e-4, **start}
        printed = solve(stage.qp, "central-path", stop="target", **options)
        honest = solve(stage.qp, "central-path", stop="products", **options)
        trace = max(printed, honest, key=lambda result: result.iterations).trace
        targets, left_over = stage.m * trace.mu, printed.trace.gap[-1]
        (pen,) = canvas.panels(
            history_panel("What is asked for, and what is reached", "size", trace.gap, targets, floor=1e-9),
            legend={
                "central-path": "target nμ",
                "iterates": "gap xᵀz",
                "bound": "ε",
                "failure": "the target rule stops",
            },
        )
        pen.horizontal("bound", 1e-4)
        pen.vertical("failure", printed.iterations, linewidth=1.4)
        draw_history(pen, "central-path", targets)
        draw_history(pen, "iterates", trace.gap)
        return (
            f"The target passes ε after {printed.iterations} steps, when the gap is {number(left_over)}. "
            f"The gap passes ε after {honest.iterations}.\n"
            + ("" if printed.status == "optimal" else WARNING)
            + f"Stopped on the target, the run is {printed.status}."
        )

    controls = {
        "theta": slider("reduction θ", check_number("theta", theta, 0, 1), 0.1, 0.95, 0.05),
        "power": slider("power p", power, 1.0, 3.0, 0.25),
    }
    alt = "On a logarithmic axis the target falls steeply past ε, while the gap falls far more slowly."
    return Explorer("target-and-gap", alt, controls, draw)


@or_convergence
def predictor_corrector(problem: QP | str = "edge", *, theta: float | None = None) -> Animation:
    """Mehrotra's two moves in each step, beside the short-step method, whose θ is 1/(2√n) unless given."""
    stage = Stage(problem, "mehrotra")
    plane, fast = stage.plane, solve(stage.qp, tolerance=1e-6).trace
    points, predicted = plane.project(fast.x), plane.project(fast.predicted_x.reshape(-1, stage.qp.n))
    legend = {
        "predictor": "predictor",
        "mehrotra": "corrected steps",
        "iterates": "short steps",
        "central-path": "path",
    }

    def run(theta: float) -> Frames:
        result = solve(stage.qp, "central-path", theta=theta, mu0=fast.gap[0] / stage.m, tolerance=1e-6)
        slow = result.trace

        def draw(canvas: Canvas, step: int) -> str:
            left, middle, right = canvas.panels(
                region.region_panel(plane, "Predictor-corrector", stage.draw_plain),
                region.region_panel(plane, "Short steps", stage.draw_plain),
                history_panel("The gaps", "gap", fast.gap, slow.gap, floor=1e-9, width=0.7),
                legend=legend,
            )
            k = min(step, len(fast))
            for before, aim in zip(points[:k], predicted[:k], strict=True):
                left.arrow("predictor", before, aim)
            left.points("mehrotra", points[: k + 1], marker="o", markersize=4, linewidth=1.5)
            middle.points("iterates", plane.project(slow.x[: step + 1]))
            draw_history(right, "mehrotra", fast.gap, step)
            draw_history(right, "measured", slow.gap, step)
            words = f"The predictor-corrector needs {len(fast)} steps, and the short-step method {len(slow)}."
            if 0 < step <= len(fast):
                words += (
                    f"\nStep {step}: the predictor gets {fast.reach[k - 1]:.0%} of the way, so σ = "
                    f"{number(fast.sigma[k - 1])}; the corrected step has length {number(fast.alpha[k - 1])}."
                )
            return words + ("" if result.status == "optimal" else f"\n{WARNING}{result.message}")

        return max(len(fast), len(slow)), draw

    theta = 0.5 / stage.m**0.5 if theta is None else check_number("theta", theta, 0, 1)
    alt = (
        "The predictor-corrector reaches the optimum in a few long strides, "
        "while short steps creep along the path."
    )
    return Animation(
        "predictor-corrector", alt, {"theta": log_slider("short step's θ", theta, 0.05, 0.8)}, run
    )
