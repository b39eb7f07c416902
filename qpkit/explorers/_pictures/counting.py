"""Lesson 14: what each step gains, what each cut leaves to gain, and self-concordance."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from qpkit import papers, steps
from qpkit._numerics.checks import Vector
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._words import number
from qpkit.figures.canvas import Canvas, Panel
from qpkit.methods import solve
from qpkit.methods.paths import path_point
from qpkit.steps import Line


def _ell(t: Any) -> Any:
    return t - np.log1p(t)


def _one_line(line: Line) -> float:
    return 1 / (1 - min(float(line.y.min()), 0.0))


def gain_of_each_step() -> Explorer:
    """Every step of two rules on the chain with 20 walls, against the promise ℓ(λ)."""
    qp, start = papers.problem("chain", 20), papers.start("chain", 20)
    rules: dict[str, Callable[[Line], float]] = {"sample": steps.majorant, "point": _one_line}
    traces = {name: solve(qp, "barrier", step=rule, **start).trace for name, rule in rules.items()}

    def draw(canvas: Canvas) -> str:
        (pen,) = canvas.panels(
            Panel("What each step gains", "Newton decrement λ", "gain, −G(α)", (0.3, 60), (0.02, 500), "xy"),
            legend={
                "sample": "the majorant",
                "point": "the one-line rule",
                "bound": "the promise ℓ(λ)",
                "beyond": "centred",
            },
        )
        pen.band("beyond", 0.3, 0.5)
        decrements, count = np.geomspace(0.3, 60, 100), 0
        pen.line("bound", decrements, _ell(decrements))
        for name, trace in traces.items():
            gains = [
                -Line(y, kappa).G(alpha)
                for y, kappa, alpha in zip(trace.y, trace.kappa, trace.alpha, strict=True)
            ]
            pen.line(name, np.sqrt(trace.decrement_squared[:-1]), gains[:-1])
            count += len(gains) - 1
        pen.points("target", [0.5, _ell(0.5)])
        pen.text("ℓ(½) = 0.0945", 0.53, 0.085, "left", "top")
        return f"All {count} steps on the chain with 20 walls."

    return Explorer("gain-of-each-step", "A cloud of steps, all above a rising dashed curve.", {}, draw)


def best_slack(*, p: float = 10.0) -> Explorer:
    """One wall's term, ln w − p(w − 1), and its highest point."""

    def draw(canvas: Canvas, p: float) -> str:
        top = _ell(p - 1)
        (pen,) = canvas.panels(
            Panel(
                "The most that one wall can give",
                "w: new slack ÷ present slack",
                "ln w − p(w − 1)",
                (0, 1.3),
                (-0.3 * top - 0.2, 1.25 * top + 0.1),
            )
        )
        w = np.geomspace(1e-9, 1.3, 400)
        pen.horizontal("guide", 0)
        pen.horizontal("bound", top)
        pen.text("ℓ(p − 1)", 1.28, 1.02 * top, "right", "bottom")
        pen.line("measured", w, np.log(w) - p * (w - 1))
        pen.points("target", [1 / p, top])
        pen.points("point", [1, 0])
        pen.text("we are here", 1.01, 0.03 * top, "left", "bottom")
        return f"The peak is at w = 1/p = {number(1 / p)}, and its height is {number(top)}."

    alt = "A curve that rises steeply, peaks at one over p, and falls through zero at one."
    return Explorer("best-slack", alt, {"p": log_slider("p", p, 1, 30)}, draw)


def tangent_plane() -> Explorer:
    """The bowl ½(t − 3)², the point x = 0.6 and the tangent at x + d = 1.6."""
    x, touch, left = 0.6, 1.6, 0.2

    def bowl(t: Any) -> Any:
        return (t - 3) ** 2 / 2

    def plane(t: Any) -> Any:
        return bowl(touch) + (touch - 3) * (t - touch)

    def draw(canvas: Canvas, v: float) -> str:
        legend = {"G": "the bowl q", "bound": "the plane", "failure": "½dᵀQd"}
        legend |= {"measured": "the bowl's fall", "second": "the plane's fall, −gᵀv"}
        (pen,) = canvas.panels(Panel("A bowl and its tangent", "", "q", (left, 4), (-2.6, 4)), legend=legend)
        t, end = np.linspace(left, 4, 100), x + v
        pen.line("G", t, bowl(t))
        pen.line("bound", t, plane(t))
        pen.line("failure", x, [plane(x), bowl(x)], linewidth=4.0)
        for name, curve, place in (("measured", bowl, end), ("second", plane, end + 0.05)):
            pen.line("note", [x, place], curve(x))
            pen.line(name, place, [curve(x), curve(end)], linewidth=4.0)
        pen.dot("G", [x, touch], [bowl(x), bowl(touch)])
        pen.text("x", x + 0.02, bowl(x) + 0.1, "left", "bottom")
        pen.text("x + d", touch - 0.02, bowl(touch) - 0.15, "right", "top")
        side, beside = ("left", end + 0.09) if end < 2.6 else ("right", end - 0.04)  # clear of the bowl
        pen.text("x + v", beside, bowl(end) + 0.2, side, "bottom")
        pen.handle("point", end, bowl(end), lambda across, _: {"v": across - x}, along="x")
        fall, bar, most = bowl(x) - bowl(end), bowl(x) - plane(x), plane(x) - plane(end)
        return (
            f"The bowl falls by {number(fall)}. "
            f"The bar and the plane's fall allow {number(bar)} + {number(most)} = {number(bar + most)}."
        )

    alt = "A parabola above its tangent line. Bars compare how far each falls between two points."
    return Explorer("tangent-plane", alt, {"v": slider("move v", 2.6, 0.3, 3.2)}, draw)


def left_to_gain(bound: Callable[[int, float], float], *, sigma: float = 0.1) -> Explorer:
    """The majorant on the chain with 20 walls: a cut refills what is left to gain, and the steps drain it."""
    m, cuts = 20, 3
    qp = papers.problem("chain", m)
    A, b = qp.inequalities()

    def scaled(x: Vector, eta: float) -> float:
        return qp.objective(x) / eta - float(np.log(A @ x - b).sum())

    def draw(canvas: Canvas, sigma: float) -> str:
        first = 1e-3  # small enough for the walls that hold the optimum to have taken hold
        x0 = path_point(qp, first).x
        options: dict[str, Any] = {"step": "majorant", "sigma": sigma, "max_iterations": 200}
        options["tolerance"] = 1.01 * m * first * sigma**cuts / max(1, abs(qp.objective(x0)))
        trace = solve(qp, "barrier", x0=x0, eta0=first, **options).trace
        etas, points = trace.eta[:-1], []
        lowest = {eta: scaled(path_point(qp, eta).x, eta) for eta in set(etas)}
        for k, eta in enumerate(etas):
            points += [(j, scaled(trace.x[j], eta) - lowest[eta]) for j in (k, k + 1)]
        most, peak = bound(m, sigma), max(height for _, height in points)
        (pen,) = canvas.panels(
            Panel(
                "Three cuts",
                "Newton step",
                "left to gain, in units of η",
                (-0.5, len(etas) + 0.5),
                (0, 1.15 * most),
            ),
            legend={"measured": "measured", "bound": "the bound D"},
        )
        pen.horizontal("bound", most)
        pen.points("measured", [(0, 0), *points], marker="o", markersize=4)
        return f"The highest tooth is {number(peak)}, and the bound is {number(most)}."

    alt = "A sawtooth that jumps up at each cut to just under a dashed level, and then falls step by step."
    return Explorer("left-to-gain", alt, {"sigma": log_slider("η shrinks by σ", sigma, 0.05, 0.7)}, draw)


def promised_and_taken(sigmas: Sequence[float], promised: Sequence[float], taken: Sequence[int]) -> Explorer:
    """The theorem's count and the measured one, against σ."""

    def draw(canvas: Canvas) -> str:
        limits = (0, 1), (min(taken) / 2, 2 * max(promised))
        (pen,) = canvas.panels(
            Panel("Promise and practice", "η shrinks by σ", "Newton steps", *limits, "y"),
            legend={"bound": "the theorem: at most", "measured": "taken"},
        )
        for style, counts in (("bound", promised), ("measured", taken)):
            pen.line(style, sigmas, counts, marker="o")
            pen.points("target", [sigmas[int(np.argmin(counts))], min(counts)], markersize=12)
        return (
            f"The diamonds mark the least promise, at σ = {sigmas[int(np.argmin(promised))]:g}, "
            f"and the fewest steps, at σ = {sigmas[int(np.argmin(taken))]:g}."
        )

    alt = "The bound is least for a gentle cut. The measured count is far under it, and least for a deep cut."
    return Explorer("promised-and-taken", alt, {}, draw)


def self_concordance(*, weight: float = 1.0, at: float = 0.6) -> Explorer:
    """The length 1/√F″ for F = x²/2 − ρ ln x − ln(4 − x), inside the wedge of slopes ±1 through a point."""
    x = np.linspace(1e-4, 4 - 1e-4, 400)

    def draw(canvas: Canvas, weight: float, at: float) -> str:
        def curvature(x: Any) -> Any:
            return 1 + weight / x**2 + 1 / (4 - x) ** 2

        length, here = curvature(x) ** -0.5, curvature(at) ** -0.5
        left, right = canvas.panels(
            Panel("The curvature", "x", "F″(x)", (0, 4), (0, 12)),
            Panel("The same, as a length", "x", "1/√F″(x)", (0, 4), (0, 1.6)),
            legend={"G": "true", "neighbourhood": "allowed, seen from the dot", "failure": "not allowed"},
        )
        near, far = np.maximum(here - np.abs(x - at), 1e-3), here + np.abs(x - at)
        broken = (length < near - 1e-3) | (length > far + 1e-9)
        left.between("neighbourhood", x, far**-2, np.minimum(near**-2, 40))
        right.between("neighbourhood", x, near, far)
        for pen, values in ((left, np.minimum(curvature(x), 40)), (right, length)):
            pen.line("G", x, values)
            pen.line("failure", x, np.where(broken, values, np.nan), linewidth=3.0)
        left.points("point", [at, curvature(at)])
        right.handle("at", at, here, lambda across, _: {"at": across}, along="x")
        words = f"The steepest slope of 1/√F″ is {np.abs(np.gradient(length, x)).max():.2f}."
        if weight < 0.99:
            words += f"\n{WARNING}That is more than 1, so F is not self-concordant."
        return words

    controls = {
        "weight": log_slider("weight ρ of wall 1", weight, 0.02, 5),
        "at": slider("the point x", at, 0.1, 3.9),
    }
    alt = "An arch that stays inside a wedge of slopes plus and minus one."
    return Explorer("self-concordance", alt, controls, draw)


PICTURES = {
    "gain-of-each-step": gain_of_each_step,
    "best-slack": best_slack,
    "tangent-plane": tangent_plane,
    "left-to-gain": left_to_gain,
    "promised-and-taken": promised_and_taken,
    "self-concordance": self_concordance,
}
