"""Lesson 14: G′ as an average over masses, the nodes that stand in for them, and what exactness buys."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from qpkit import steps
from qpkit._numerics.checks import ProblemError, Vector, as_vector
from qpkit.explorers._controls import slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._history import trim_legend
from qpkit.explorers._words import number, subscript
from qpkit.figures.canvas import Canvas, Panel
from qpkit.steps import Line
from qpkit.steps.rules import zero_of

_LINE = Line([-1.0, 1.0, 2.0], 4.0)
_PLACES, _MASSES = np.r_[_LINE.y, 0.0], np.r_[_LINE.y**2, _LINE.kappa]
_SPAN = (-1.75, 3.4)


def interpolant(t: Any, alpha: Any, nodes: Any) -> Any:
    """The polynomial that meets 1/(1 + αt) at the nodes, in Newton's form, which allows repeated nodes."""
    total, term = 0.0, np.ones_like(t)
    for node in nodes:
        term = term / (1 + alpha * node)
        total, term = total + term, -alpha * (t - node) * term
    return total


def masses(*, alpha: float = 0.5) -> Explorer:
    """The masses of one line under h(t) = 1/(1 + αt), and the point of G′ that their average gives."""

    def draw(canvas: Canvas, alpha: float) -> str:
        shares, heights = _MASSES / _MASSES.sum(), 1 / (1 + alpha * _PLACES)
        top = max(3, 1.1 * heights.max())
        left, right = canvas.panels(
            Panel("Four masses, and their heights on h", "t", "h(t), and share of the mass", _SPAN, (0, top)),
            Panel("The slope of G", "step length α", "G′(α)", (0, 1), (-11, 6)),
            legend={
                "G": "h, and G′",
                "bar": "walls' masses",
                "second-bar": "κ's mass",
                "bound": "average of h",
            },
        )
        t = np.linspace(max(_SPAN[0], -0.9 / alpha), _SPAN[1], 200)
        left.bars("bar", _PLACES[:-1], shares[:-1], 0.22)
        left.bars("second-bar", _PLACES[-1:], shares[-1:], 0.22)
        left.line("G", t, 1 / (1 + alpha * t))
        left.dot("measured", _PLACES, heights)
        left.horizontal("bound", shares @ heights)
        alphas = np.linspace(0, 0.97, 200)
        right.horizontal("guide", 0)
        right.line("G", alphas, _LINE.slope(alphas))
        right.handle("alpha", alpha, _LINE.slope(alpha), lambda across, _: {"alpha": across}, along="x")
        return (
            f"At α = {number(alpha)} the average of h is {number(shares @ heights)}, so α⟨h⟩ = "
            f"{number(alpha * shares @ heights)} and G′ = {number(_LINE.slope(alpha))}."
        )

    alt = "Four bars under a falling convex curve, with a level at the curve's weighted average."
    return Explorer("masses", alt, {"alpha": slider("step length α", alpha, 0.05, 0.85, 0.01)}, draw)


def _slope(alpha: Any, nodes: Vector, equal: bool) -> Any:
    """G′ with h replaced by its interpolant."""
    alpha, line = np.maximum(alpha, 1e-7), _LINE
    values = interpolant(_PLACES, np.asarray(alpha)[..., None], nodes)
    if equal:
        return line.kappa * (alpha - 1) + line.S - line.N + (values[..., :-1] - 1).sum(axis=-1) / alpha
    return alpha * (values @ _MASSES) - _MASSES.sum()


def _verdict(gaps: Vector) -> str:
    if (gaps >= -1e-12).all():
        return "P is on or above h at every mass, so the curve is a ceiling."
    if (gaps <= 1e-12).all():
        return "P is on or under h at every mass, so the curve is a floor."
    return WARNING + "P is above h at some masses and under it at others, so this argument promises nothing."


def _moved(name: str, others: list[float], across: float, _: float) -> dict[str, float]:
    """A node clings to a mass or another node, as a mouse could not land on one exactly."""
    nearest = min([*_PLACES.tolist(), *others], key=lambda place: abs(place - across))
    return {name: nearest if abs(nearest - across) < 0.08 else across}


def nodes(at: Sequence[float] = (-1.0,), *, equal_masses: bool = False) -> Explorer:
    """One to three nodes to drag. With `equal_masses`, each wall counts once, and κ is kept exactly."""
    starts = as_vector("at", at)
    fewest = 2 if equal_masses else 1
    if not fewest <= starts.size <= 3 or starts.min() < -1.3:
        raise ProblemError(f"at must hold {fewest} to 3 nodes, none under −1.3.")
    places, weights = (_LINE.y, np.ones(3)) if equal_masses else (_PLACES, _MASSES)
    shown, best, reach = 0.5, steps.exact(_LINE), (2.5, 0.9, 0.75 if equal_masses else 0.25)[starts.size - 1]

    def draw(canvas: Canvas, **moved: float) -> str:
        at = np.array(list(moved.values()))
        left, middle, right = canvas.panels(
            Panel("h and P, at α = ½", "t", "value", _SPAN, (0, 3)),
            Panel("The error at each mass", "t", "P − h", _SPAN, (-reach, reach)),
            Panel("G and its stand-in", "step length α", "G(α)", (0, 1), (-6.5, 0.5)),
            legend={
                "G": "true",
                "family": "stand-in",
                "target": "nodes",
                "bar": "walls' masses",
                "second-bar": "κ's mass",
                "point": "error at a mass",
            },
        )
        t = np.linspace(*_SPAN, 200)
        shares = weights / weights.sum()
        left.bars("bar", _LINE.y, shares[: _LINE.y.size], 0.25)
        if not equal_masses:
            left.bars("second-bar", places[-1:], shares[-1:], 0.25)
        left.line("G", t, 1 / (1 + shown * t))
        left.line("family", t, interpolant(t, shown, at), linewidth=2.0)
        for name, node in moved.items():
            move = partial(_moved, name, [place for other, place in moved.items() if other != name])
            left.handle(name, node, 1 / (1 + shown * node), move, style="target", along="x")
        gaps = interpolant(places, shown, at) - 1 / (1 + shown * places)
        middle.horizontal("guide", 0)
        middle.line("family", t, interpolant(t, shown, at) - 1 / (1 + shown * t), linewidth=2.0)
        middle.points("target", np.column_stack([at, 0 * at]), markersize=11)
        for node, times in zip(*np.unique(at, return_counts=True), strict=True):
            if times > 1:
                middle.text(f"×{times}", node, -0.09 * reach, va="top", style="target")
        middle.points("point", np.column_stack([places, gaps.clip(-reach, reach)]))

        pole = -1 / at.min() if at.min() < 0 else np.inf
        slope = partial(_slope, nodes=at, equal=equal_masses)
        alphas, inside = np.linspace(0, min(1, 0.999 * pole), 600), np.linspace(0, 0.9999, 300)
        curve, step = cumulative_trapezoid(slope(alphas), alphas, initial=0), zero_of(slope, min(pole, 50.0))
        right.horizontal("guide", 0)
        right.line("G", inside, _LINE.G(inside))
        right.dot("G", best, _LINE.G(best))
        right.line("family", alphas[::3], curve[::3].clip(-20, 20), linewidth=2.0)
        if step < alphas[-1]:
            right.dot("family", step, np.interp(step, alphas, curve))
        trim_legend(canvas)
        found = f"Its step is {number(step)}" if step < min(pole, 50.0) else "It has no lowest point in reach"
        return f"{_verdict(gaps)}\n{found}. The exact step is {number(best)}, and the wall is at 1."

    controls = {
        f"node{j + 1}": slider(subscript("node φ", j), node, -1.3, 3.2, 0.01)
        for j, node in enumerate(starts.tolist())
    }
    alt = "A polynomial through the nodes, its error at each mass, and the curve that it gives beside G."
    return Explorer("nodes", alt, controls, draw)


def exactness_and_steps(errors: Mapping[str, float], counts: Mapping[str, int]) -> Explorer:
    """For each rule, how far its steps are from exact, and how many it takes."""

    def draw(canvas: Canvas) -> str:
        places, names, span = np.arange(1, len(errors) + 1), ("", *errors), (0.4, len(errors) + 0.6)
        heights = 100 * np.array(list(errors.values())), np.array([counts[name] for name in errors])
        left, right = canvas.panels(
            Panel(
                "How far from the exact step",
                "",
                "median error, %",
                span,
                (0, 1.15 * heights[0].max()),
                names=names,
            ),
            Panel("What the runs cost", "", "Newton steps", span, (0, 1.15 * heights[1].max()), names=names),
        )
        for pen, style, values, form in (
            (left, "bar", heights[0], "{:.1f}%"),
            (right, "second-bar", heights[1], "{}"),
        ):
            pen.bars(style, places, values)
            for place, value in enumerate(values, 1):
                pen.text(form.format(value), place, value + 0.02 * values.max(), va="bottom")
        return "The same rules in the same order, on both sides."

    return Explorer(
        "exactness-and-steps", "The errors fall to nothing, and the counts do not fall.", {}, draw
    )


def greedy_step(*, crowd: int = 100) -> Explorer:
    """Centring min 10x₀ + 5Σxᵢ, x ≥ 0, at η = 1 from x = e. All the crowd's variables move together."""

    def draw(canvas: Canvas, crowd: int) -> str:
        costs = np.r_[10.0, np.full(crowd, 5.0)]
        limits = (-0.2, 4.2), (0.005, 15)
        pens = canvas.panels(
            *(
                Panel(
                    title,
                    "Newton step",
                    "slack ÷ its slack at the centre",
                    *limits,
                    "y",
                    names=tuple("01234"),
                )
                for title in ("The one-line rule", "The exact step")
            ),
            legend={"failure": "the first wall", "measured": "each wall of the crowd", "bound": "the centre"},
        )
        runs = []
        for pen, rule in zip(pens, (lambda line: 1 / (1 - min(line.y.min(), 0)), steps.exact), strict=True):
            ratios = [costs]
            while (line := Line(1 - ratios[-1])).N >= 1 / 4:
                ratios.append(ratios[-1] * (1 + rule(line) * line.y))
            runs.append(np.array(ratios))
            pen.horizontal("bound", 1)
            for style, column in (("measured", 1), ("failure", 0)):
                pen.line(style, np.arange(len(ratios)), runs[-1][:, column], marker="o")
        return (
            f"The one-line rule is centred after {len(runs[0]) - 1} steps, "
            f"and the exact rule after {len(runs[1]) - 1}.\n"
            f"One exact step leaves the first slack at {number(runs[1][1, 0])} of what it should be."
        )

    alt = "With exact steps one slack dives far under its value at the centre, and has to climb back."
    return Explorer("greedy-step", alt, {"crowd": slider("walls in the crowd", crowd, 1, 1000, 1)}, draw)


PICTURES = {
    "masses": masses,
    "nodes": nodes,
    "exactness-and-steps": exactness_and_steps,
    "greedy-step": greedy_step,
}
