"""Whole runs, animated: one barrier run, the step rules against each other, and the five methods."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from qpkit._numerics.checks import check_name, check_number
from qpkit.explorers import _region as region
from qpkit.explorers._controls import choice, slider
from qpkit.explorers._convergence import CannotDraw, or_convergence, outcome
from qpkit.explorers._curves import Window
from qpkit.explorers._explorer import WARNING, Animation, Caption
from qpkit.explorers._history import draw_history, history_panel
from qpkit.explorers._stage import Stage, number
from qpkit.figures.canvas import Canvas
from qpkit.methods import METHODS, solve
from qpkit.problem import QP
from qpkit.result import Result
from qpkit.steps import Line
from qpkit.table import Table

_RULES: dict[str, dict[str, Any]] = {
    name: {"step": name}
    for name in ("majorant", "tight-majorant", "tight-minorant", "armijo", "wolfe", "exact")
} | {"minorant": {"step": "minorant", "tau": None}, "matched": {"step": "minorant"}}
Frames = tuple[int, Callable[[Canvas, int], Caption]]


def _sigma_slider(sigma: float) -> Any:
    return slider("η shrinks by σ", check_number("sigma", sigma, 0, 1), 0.01, 0.6, 0.01)


@or_convergence
def barrier_run(
    problem: QP | str = "edge", *, sigma: float = 0.3, rule: str = "exact", eta0: float | None = None
) -> Animation:
    """The barrier method from start to finish: the iterates in the plane, and G for each step."""
    stage = Stage(problem)
    plane, start = stage.plane, stage.point(0.8, 0.06)
    legend = {
        "iterates": "iterates",
        "target": "centre at this η",
        "central-path": "all centres",
        "optimum": "optimum",
    }

    def run(sigma: float, rule: str, eta0: float) -> Frames:
        result = solve(stage.qp, "barrier", x0=start, eta0=eta0, sigma=sigma, step=rule, tolerance=1e-3)
        trace, points = result.trace, plane.project(result.trace.x)

        def draw(canvas: Canvas, step: int) -> str:
            k = max(step - 1, 0)
            window = Window(Line(trace.y[k], trace.kappa[k]), depth=1.25, reach=1.1 * trace.alpha[k])
            left, right = canvas.panels(
                region.region_panel(plane, "Follow the moving centre", stage.draw_plain),
                window.panel("How far to step"),
                legend=legend | {"G": "G"},
            )
            stage.draw_barrier(left, trace.eta[k])
            left.points("iterates", points[: step + 1], markersize=5)
            left.points("point", points[step])
            window.draw_wall(right)
            window.draw(right, "G", window.line.G)
            taken = trace.alpha[k] if step else 0.0
            right.line("point", taken, window.line.G(taken), markersize=12)
            return (
                f"Step {step} of {result.iterations}: η = {number(trace.eta[k])}, "
                f"step length α = {number(taken)}. "
                f"The objective is {number(trace.objective[step] - stage.best)} above its optimum."
            )

        return result.iterations, draw

    controls = {
        "eta0": stage.eta_slider(eta0, 20.0, "first η"),
        "sigma": _sigma_slider(sigma),
        "rule": choice("step rule", rule, ("exact", "majorant", "tight-majorant")),
    }
    alt = (
        "Iterates follow a curved path through a polygon to the optimum, "
        "with the curve G of each step beside them."
    )
    return Animation("barrier-run", alt, controls, run)


def _frames(stage: Stage, runs: Mapping[str, Result]) -> Frames:
    errors = {name: stage.errors(result.trace.objective) for name, result in runs.items()}
    words = ";  ".join(f"{name}: {outcome(result)}" for name, result in runs.items()) + "."
    rescued = {name: np.flatnonzero(run.trace.replaced) + 1 for name, run in runs.items() if run.replaced}
    legend = {name: name for name in runs} | {"replaced": "replaced step"}
    right_panel = history_panel("The race", "relative error in q", *errors.values(), floor=1e-10, width=1.1)
    table = Table(
        ["runner", "status", "steps", "replaced", "objective"],
        ([name, r.status, r.iterations, r.replaced, f"{r.objective:.8g}"] for name, r in runs.items()),
    )

    def draw(canvas: Canvas, step: int) -> Caption:
        if stage.flat:
            left_panel = region.region_panel(stage.plane, "The routes", stage.draw_without_path)
        else:
            lengths = (result.trace.alpha for result in runs.values())
            left_panel = history_panel("The step lengths", "α", *lengths, floor=1e-4)
        left, right = canvas.panels(left_panel, right_panel, legend=legend)
        for name, result in runs.items():
            if not stage.flat:
                draw_history(left, name, result.trace.alpha, step, first=1, linewidth=1.1)
            elif len(result.trace.objective):
                points = stage.plane.project(result.trace.x[: step + 1])
                left.points(name, points, linewidth=1.5, marker="o", markersize=3)
                left.dot(name, *points[-1])
            draw_history(right, name, np.maximum(errors[name], right_panel.ylim[0] * 1.5), step)
        for name, where in rescued.items():
            right.line("replaced", where[where <= step], errors[name][where[where <= step]], markersize=5)
        failed = any(result.status != "optimal" for result in runs.values())
        caption = words + (f"\n{WARNING}Not every runner arrived." if failed else "")
        return caption if stage.flat else (caption, table)

    return max(result.iterations for result in runs.values()), draw


@or_convergence
def race(
    problem: QP | str = "edge",
    *,
    rules: Iterable[str] = ("majorant", "minorant", "wolfe", "tight-majorant"),
    yours: Callable[[Line], float] | None = None,
    tau: float = 0.5,
    sigma: float = 0.1,
    eta0: float | None = None,
    x0: Any = None,
) -> Animation:
    """Step rules from one start, and `yours` with them. "matched" is the minorant with τ matched.

    Beyond the plane the runs are too slow for a slider, so they are made once, with these settings.
    """
    stage = Stage(problem)
    runners = {name: _RULES[check_name("rule", name, _RULES)] for name in rules}
    runners |= {"yours": {"step": yours}} if yours else {}
    if not runners:
        raise CannotDraw(stage.qp, "No rule was named, so there is no race.", "barrier")
    start = stage.point(0.8, 0.06) if x0 is None else x0

    def run(tau: float = tau, sigma: float = sigma, eta0: float | None = eta0) -> Frames:
        shared: dict[str, Any] = {
            "x0": start,
            "sigma": sigma,
            "eta0": eta0,
            "tolerance": 1e-4 if stage.flat else 1e-8,
        }
        shared["max_iterations"] = 200 if stage.flat else 1000
        runs = {
            name: solve(
                stage.qp, "barrier", **shared, **(options | {"tau": tau} if "tau" in options else options)
            )
            for name, options in runners.items()
        }
        return _frames(stage, runs)

    controls: dict[str, Any] = {}
    if stage.flat:
        controls = {"eta0": stage.eta_slider(eta0, 20.0, "first η"), "sigma": _sigma_slider(sigma)}
        if "minorant" in runners:
            controls["tau"] = slider("minorant weight τ", check_number("tau", tau, 0, 1), 0.01, 0.99, 0.01)
    alt = (
        "Several step rules run from one start, and their errors fall at different rates as the steps go by."
    )
    return Animation("race", alt, controls, run)


@or_convergence
def race_methods(problem: QP | str = "standard", *, tolerance: float = 1e-8) -> Animation:
    """All five methods on one problem, each with its default options and its own start."""
    stage = Stage(problem)
    runs = {method: solve(stage.qp, method, tolerance=tolerance) for method in METHODS}
    alt = (
        "The five methods on one problem. The predictor-corrector's error falls far faster than the others'."
    )
    return Animation("race-methods", alt, {}, lambda: _frames(stage, runs))
