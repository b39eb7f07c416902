"""The student's own path methods, drawn. A history is a list of (x, y, z, target), the start first."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from qpkit import papers
from qpkit._numerics.checks import ProblemError, Vector
from qpkit.explorers._controls import slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._history import decades, history_panel
from qpkit.explorers._stage import Stage
from qpkit.explorers._words import listed, number, numbers
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.figures.styles import distinct_styles
from qpkit.figures.styles import style as look
from qpkit.methods.proximity import proximity
from qpkit.problem import QP

_STYLES = ("measured", "second", "third", "fourth", "fifth", "exact")


class _Run:
    """A history as arrays with one row for each point. It ends with the first point outside the orthant."""

    def __init__(self, history: Sequence[Any]) -> None:
        try:
            x, _, z, target = (np.array(column, dtype=float) for column in zip(*history, strict=True))
            products, target = x * z, np.broadcast_to(target.reshape(len(x), -1), x.shape)
        except (TypeError, ValueError):
            raise ProblemError("A history is a list with one (x, y, z, target) for each point.") from None
        outside = np.flatnonzero(~(np.minimum(x, z).min(axis=1) > 0))
        self.failed, self.steps = outside.size > 0, int(outside[0]) if outside.size else len(x) - 1
        self.x, self.z, self.products, self.target = (a[: self.steps + 1] for a in (x, z, products, target))
        self.gap = self.products.sum(axis=1)

    @property
    def damped(self) -> bool:
        """A damped step leaves some entry at exactly 5% of what it was."""
        both = np.hstack([self.x, self.z])
        return bool(np.isclose((both[1:] / both[:-1]).min(axis=1), 0.05).any())

    def verdict(self) -> str:
        if self.failed:
            letter, values = ("x", self.x[-1]) if self.x[-1].min() <= 0 else ("z", self.z[-1])
            return f"{WARNING}Step {self.steps} leaves the orthant: {letter} = {numbers(values)}."
        return f"After {self.steps} steps the gap is {number(self.gap[-1])}."

    def draw_products(self, pen: Pen) -> None:
        steps = np.arange(self.steps + 1)
        for products in self.products.T:
            pen.line("measured", steps, np.where(products > 0, products, np.nan), linewidth=1.6)
        for target in np.unique(self.target, axis=1).T:
            pen.line("bound", steps, target, linewidth=1.0)

    def draw_iterates(self, pen: Pen, stage: Stage) -> None:
        points = stage.project(self.x)
        pen.points("iterates", points)
        pen.points("sample", points[0], markersize=8)
        if self.failed and self.steps:
            pen.arrow("failure", points[-2], points[-1])


def path_run(problem: QP | str, history: Sequence[Any], *, steps: int = 15) -> Explorer:
    """The iterates beside their path, and the products of the first `steps` steps beside their targets."""
    stage, run, early = Stage(problem), _Run(history), _Run(history[: steps + 1])
    weights = run.target[0] / run.target[0].mean()
    legend = {"sample": "start", "iterates": "iterates", "optimum": "optimum", "central-path": "central path"}
    legend |= {"weighted-path": "weighted path"} if np.ptp(weights) else {}

    def draw(canvas: Canvas) -> str:
        left, right = canvas.panels(
            stage.panel("The iterates"),
            history_panel(
                f"The products, for {early.steps} steps", "xᵢzᵢ", *early.products.T, *early.target.T
            ),
            legend=legend | {"measured": "products", "bound": "target"},
        )
        if np.ptp(weights):
            left.points("weighted-path", stage.curve(weights))
        run.draw_iterates(left, stage)
        early.draw_products(right)
        return run.verdict()

    return Explorer(
        "path-run", "Iterates follow a path, and their products follow the targets down.", {}, draw
    )


def product_runs(histories: Mapping[str, Sequence[Any]]) -> Explorer:
    """The products of up to three runs, side by side."""
    runs = {title: _Run(history) for title, history in histories.items()}
    series = [column for run in runs.values() for column in (*run.products.T, *run.target.T)]

    def draw(canvas: Canvas) -> str:
        panels = (history_panel(title, "xᵢzᵢ", *series) for title in runs)
        pens = canvas.panels(*panels, legend={"measured": "products", "bound": "target"})
        for pen, run in zip(pens, runs.values(), strict=True):
            run.draw_products(pen)
        return "\n".join(f"{title}. {run.verdict()}" for title, run in runs.items())

    return Explorer("product-runs", "The products of each run, beside their falling target.", {}, draw)


def two_beats(
    problem: QP, method: Callable[..., Any], x: Vector, y: Vector, z: Vector, *, theta: float | None = None
) -> Explorer:
    """Six steps of a short-step `method`, with δ after each cut and after each step."""
    stage, theory, tau = Stage(problem), 0.5 / len(x) ** 0.5, 0.5**0.5

    def draw(canvas: Canvas, theta: float) -> str:
        data = problem.Q, problem.c, problem.A, problem.b
        run = _Run(method(data, x, y, z, theta, x @ z * (1 - theta) ** 5.5))
        inside = run.products[: len(run.x) - run.failed]
        settled = np.array([proximity(*pair) for pair in zip(inside, run.target, strict=False)])
        cut = np.array([proximity(*pair) for pair in zip(inside, run.target[1:], strict=False)])
        top = 1.15 * max(tau, *cut, *settled)
        left, right = canvas.panels(
            stage.panel("The iterates", 0.8),
            Panel("δ after each cut and each step", "Newton step", "δ", (-0.2, 6.2), (-0.03 * top, top)),
            legend={"sample": "start", "iterates": "iterates", "central-path": "central path"}
            | {"optimum": "optimum", "second": "cut", "measured": "step", "bound": "τ = 1/√2"}
            | ({"replaced": "the step fails"} if run.failed else {}),
        )
        run.draw_iterates(left, stage)
        right.horizontal("bound", tau)
        for k, high in enumerate(cut):
            right.arrow("second", (k, settled[k]), (k, high))
            if k + 1 < len(settled):
                right.arrow("measured", (k, high), (k + 1, settled[k + 1]))
            else:
                right.points("replaced", (k + 0.15, high), markersize=11)
        return f"After each cut, δ = {listed(map(number, cut))}.\n{run.verdict()}"

    control = slider("reduction θ", theory if theta is None else theta, 0.05, 0.97, marks={"theory": theory})
    return Explorer(
        "two-beats", "δ is a sawtooth: up at each cut, down at each step.", {"theta": control}, draw
    )


def aims(psi_pull: Callable[..., Any], functions: Mapping[str, Any]) -> Explorer:
    """Where `psi_pull` aims a product, for each (ψ, ψ′) in `functions`. The target is 1."""
    u = np.geomspace(0.05, 6, 200)

    def draw(canvas: Canvas) -> str:
        (pen,) = canvas.panels(
            Panel(
                "Where each ψ aims a product", "product ÷ target, u", "aim ÷ target", (0, 7.2), (-1.5, 3.5)
            ),
            legend={"violation": "aimed outside the orthant", "target": "on target"},
        )
        pen.between("violation", [0, 7.2], -2, 0)
        for k, (label, pair) in enumerate(functions.items()):
            aim, style = u + psi_pull(u, 1.0, *pair), _STYLES[k % len(_STYLES)]
            pen.line(style, u, aim, label=label)
            last = np.flatnonzero((aim > -1.3) & (aim < 3.3))[-1:]
            for place in last:
                pen.text(f"  {label}", u[place], aim[place], "left", style=style)
        pen.points("target", (1, 1))
        return "Each curve is u + psi_pull(u, 1, ψ, ψ′)."

    return Explorer(
        "psi-aims", "The aims touch at the target. Convex ψ aim above it, concave ψ below.", {}, draw
    )


def direction_race(
    thetas: Sequence[float], histories: Mapping[str, Sequence[Any]], *, floor: int = 0
) -> Explorer:
    """Each direction has one history for each θ. Damped runs are ringed, and `floor` marks a count."""
    runs = {label: [_Run(history) for history in each] for label, each in histories.items()}
    styles = dict(zip(runs, _STYLES, strict=False)) if len(runs) <= len(_STYLES) else distinct_styles(runs)
    across, most = np.array(thetas), max(run.steps for each in runs.values() for run in each)

    def draw(canvas: Canvas) -> str:
        boldest = [each[-1].gap for each in runs.values()]
        left, right = canvas.panels(
            Panel("Steps to a small gap", "θ", "Newton steps", (across[0] - 0.04, 1), (0, 1.1 * most)),
            history_panel(f"The gap, at θ = {across[-1]:g}", "xᵀz", *boldest),
            legend={style: label for label, style in styles.items()} | {"sample": "a ring: needed damping"},
        )
        if floor:
            left.horizontal("note", floor, label="the floor")
            left.text(f"{floor} steps", across[0] - 0.03, floor, "left", "bottom")
        firsts = []
        for k, (label, each) in enumerate(runs.items()):
            counts, damped = np.array([run.steps for run in each]), np.array([run.damped for run in each])
            # Earlier curves are wider, and their rings larger, so that later ones do not hide them.
            style, width, size = styles[label], 2.0 if k else 4.5, max(15 - 5.5 * k, 8)
            ring = {
                "markerfacecolor": "none",
                "markeredgecolor": look(style)["color"],
                "markeredgewidth": 1.6,
            }
            left.line(style, across, counts, linewidth=width)
            left.dot(style, across[damped], counts[damped], size=size, **ring)
            right.line(style, np.arange(each[-1].steps + 1), each[-1].gap, linewidth=width)
            firsts.append(f"{label}: {f'{across[damped][0]:g}' if damped.any() else 'none'}")
        ends = (f"{label}: {each[-1].steps}{' (damped)' * each[-1].damped}" for label, each in runs.items())
        return (
            f"The first θ that needs damping.  {';  '.join(firsts)}.\n"
            f"Steps at θ = {across[-1]:g}.  {';  '.join(ends)}."
        )

    return Explorer("direction-race", "High powers need more steps at a large θ, but no damping.", {}, draw)


def path_count(histories: Sequence[Any], epsilon: float) -> Explorer:
    """The thesis's Lemma 2.7 over the last run, and its Theorem 2.8 over all."""
    runs = [_Run(history) for history in histories]
    sizes, counts = np.array([(run.x.shape[1], run.steps) for run in runs]).T
    thetas = np.array([1 - run.target[1, 0] / run.target[0, 0] for run in runs])
    firsts = 2 * np.array([run.target[0].sum() for run in runs])
    bounds, steps = np.ceil(np.log(firsts / epsilon) / thetas), np.arange(counts[-1] + 1)
    ceiling = firsts[-1] * np.exp(-thetas[-1] * steps)

    def draw(canvas: Canvas) -> str:
        left, right = canvas.panels(
            history_panel(f"The gap, for n = {sizes[-1]}", "xᵀz", ceiling, runs[-1].gap),
            Panel("The count", "n", "Newton steps", decades(sizes), decades(counts, bounds), "xy"),
            legend={"measured": "real runs", "bound": "the bound"},
        )
        left.line("bound", steps, ceiling)
        left.line("measured", steps, runs[-1].gap)
        right.line("bound", sizes, bounds)
        right.line("iterates", sizes, counts, markersize=6)
        return "Steps, and their bounds: " + ",  ".join(
            f"{count} ≤ {bound:.0f}" for count, bound in zip(counts, bounds, strict=True)
        )

    return Explorer(
        "path-count", "The gap and the count of steps both run just under their bounds.", {}, draw
    )


def thesis_examples() -> Explorer:
    """The three examples of the thesis that have two degrees of freedom."""
    stages = {k: Stage(papers.problem(f"thesis-{k}")) for k in (1, 2, 4)}

    def draw(canvas: Canvas) -> str:
        panels = (stage.panel(f"Example {k}", contours=True) for k, stage in stages.items())
        canvas.panels(*panels, legend={"central-path": "central path", "optimum": "optimum"})
        return "Wall i is xᵢ = 0. The two variables on the axes fix all the others."

    return Explorer(
        "thesis-examples", "Three small polygons, each with a central path to its optimum.", {}, draw
    )


PICTURES = {
    "path-run": path_run,
    "product-runs": product_runs,
    "two-beats": two_beats,
    "psi-aims": aims,
    "direction-race": direction_race,
    "path-count": path_count,
    "thesis-examples": thesis_examples,
}
