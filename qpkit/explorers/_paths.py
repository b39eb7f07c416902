"""Lessons 08 to 10: iterates along central and weighted paths, in the plane and in their products."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from qpkit._numerics.checks import ProblemError, Vector, check_count, check_number
from qpkit.explorers import _region as region
from qpkit.explorers._controls import live_when, log_slider, slider, switch
from qpkit.explorers._convergence import or_convergence
from qpkit.explorers._explorer import WARNING, Animation, Caption
from qpkit.explorers._history import draw_history, history_panel
from qpkit.explorers._products import draw_products, neighbourhood, products_panel
from qpkit.explorers._races import Frames
from qpkit.explorers._stage import Stage, number
from qpkit.figures.canvas import Canvas
from qpkit.figures.pen import Pen
from qpkit.methods import solve
from qpkit.methods.proximity import proximity
from qpkit.problem import QP
from qpkit.result import Result

_FALL = 1e-3  # a run ends when its target is this share of the first
_ALT = (
    "Iterates follow a path in the plane; their products follow a shrinking neighbourhood; δ stays under τ."
)


def _controls(theta: float, tau: float, adaptive: bool, slowest: float = 0.025) -> dict[str, Any]:
    reduction = log_slider("reduction θ", check_number("theta", theta, 0, 1), slowest, 0.98)
    adapt = switch("adapt θ to reach τ", adaptive)
    live_when(reduction, adapt, False)
    return {"theta": reduction, "tau": log_slider("proximity threshold τ", tau, 0.1, 5), "adaptive": adapt}


def _solve(stage: Stage, method: str, target: Vector, theta: float, adaptive: bool, **options: Any) -> Result:
    first = {"mu0": target[0]} if method == "central-path" else {"omega0": np.sqrt(target)}
    tolerance = min(0.1, _FALL * stage.m * target.max())
    options |= {"theta": "adaptive" if adaptive else theta, "stop": "target", "max_iterations": 2000}
    return solve(stage.qp, method, tolerance=tolerance, **first, **options)


def _verdict(result: Result, tau: float) -> str:
    trace = result.trace
    if result.status not in ("optimal", "inaccurate"):
        return WARNING + result.message
    cut = int((trace.alpha < 1).sum())
    words = (
        f"The run takes {result.iterations} steps{f', {cut} of them damped,' if cut else ''} and ends "
        f"with xᵀz = {number(trace.gap[-1])}."
    )
    if trace.proximity.max() > tau * (1 + 1e-6):
        return f"{WARNING}{words} δ reaches {number(trace.proximity.max())}, above τ: no guarantee covers it."
    return f"{words} δ never passes τ."


class _Film:
    """The frames of one run. A step that was refused is shown too, as the last frame."""

    def __init__(
        self, stage: Stage, result: Result, power: float, tau: float, path: Vector | None = None
    ) -> None:
        trace = result.trace
        if not len(trace.objective):
            raise ProblemError(result.message)
        self.stage, self.trace, self.tau, self.path = stage, trace, tau, path
        self.verdict, self.failed = _verdict(result, tau), result.status == "left-orthant" and trace.complete
        kept = len(trace.target)  # a very large problem's trace runs out of room for vectors
        self.x, self.products, self.targets = (
            np.vstack([trace[name][:kept], trace[f"rejected_{name}"]]) if self.failed else trace[name][:kept]
            for name in ("x", "products", "target")
        )
        self.steps, scale = len(self.targets) - 1, self.targets.max(axis=1, keepdims=True)
        shape = self.targets[0] / scale[0]
        self.before = proximity(self.products[:-1] / scale[1:], shape, power)
        self.after = proximity(self.products[1:kept] / scale[1:kept], shape, power)
        # The two products on show are those with the most unequal targets, or else those that stray most.
        strays = (self.products / self.targets - 1).sum(axis=0) + 1e6 * np.log(shape)
        self.pair = sorted(np.argsort(strays)[[0, -1]].tolist())
        self.outline = neighbourhood(self.targets[0], self.pair, power, tau)

    def draw(self, scenery: Callable[[Pen], None], canvas: Canvas, step: int) -> Caption:
        stage, pair, targets = self.stage, self.pair, self.targets
        name = "central-path" if self.path is None else "weighted-path"
        last = "failure" if self.failed and step == self.steps else "step"
        letter = "x" if stage.m == stage.qp.n and not stage.qp.h.size else "s"
        legend = {"iterates": "iterates", name: "path", "target": "target", "neighbourhood": "δ ≤ τ"}
        # The window follows the target, or the iterate once that has fallen too far behind to be seen.
        start = max(step - 1, 0)
        lag = max(1.0, (self.products[start, pair] / targets[start, pair]).max() / 1.9)
        left, middle, right = canvas.panels(
            region.region_panel(stage.plane, "In the plane", scenery, 1.25)
            if stage.flat
            else history_panel("The gap", "xᵀz", self.trace.gap, width=1.25),
            products_panel(targets[0], lag * targets[start], pair, letter, 1.0),
            history_panel("Proximity", "δ", np.r_[self.before, self.tau], self.after, floor=1e-5, width=0.7),
            legend=legend | {"second": "δ before a step", "measured": "δ after it", "bound": "τ"},
        )
        if stage.flat:
            points = stage.plane.project(self.x[: step + 1])
            left.points(name, [] if self.path is None else self.path, linewidth=2.6)
            left.points("iterates", points, markersize=4 if self.steps < 40 else 2, linewidth=1.0)
            left.points("point", points[-1])
            if last == "failure":
                left.arrow(last, points[-2], points[-1])
        else:
            draw_history(left, "iterates", self.trace.gap, step)
        outline = self.outline * targets[step, 0] / targets[0, 0]
        draw_products(middle, self.products[: step + 1, pair], targets[step, pair], outline, name, last)
        right.horizontal("bound", self.tau)
        draw_history(right, "second", self.before, step, first=1)
        draw_history(right, "measured", self.after, step, first=1)
        words = (
            f"Step {step}: "
            f"the {'' if self.path is None else 'largest '}target is {number(targets[step].max())}."
        )
        if step:
            words += f" Before the step δ = {number(self.before[step - 1])}."
        if 0 < step <= len(self.after):
            words += (
                f" After it δ = {number(self.after[step - 1])}, and xᵀz = {number(self.trace.gap[step])}."
            )
        words += f"\n{self.verdict}"
        return (
            words
            if stage.flat
            else (words, self.trace.table("objective", "gap", "mu", "theta", "proximity", "alpha"))
        )

    def frames(self, scenery: Callable[[Pen], None]) -> Frames:
        return self.steps, partial(self.draw, scenery)


@or_convergence
def central_path(
    problem: QP | str = "standard", *, theta: float = 0.35, tau: float = 0.5**0.5, adaptive: bool = False
) -> Animation:
    """Achache and Goutali's method: full Newton steps on xz = μe, from a point of the central path."""
    stage = Stage(problem, "central-path")

    def run(theta: float, tau: float, adaptive: bool) -> Frames:
        target = np.full(stage.m, 10 * stage.unit)
        result = _solve(stage, "central-path", target, theta, adaptive, tau=tau, damping=False)
        return _Film(stage, result, 1.0, tau).frames(stage.draw_plain)

    return Animation("central-path", _ALT, _controls(theta, tau, adaptive, 0.05), run)


@or_convergence
def powered_path(
    problem: QP | str = "thesis-4",
    *,
    power: float = 2.0,
    theta: float = 0.05,
    tau: float = 0.25,
    adaptive: bool = False,
) -> Animation:
    """The same with Newton's method on (xz)ᵖ = μᵖe. A step that would leave the orthant is damped."""
    stage = Stage(problem, "central-path")

    def run(power: float, theta: float, tau: float, adaptive: bool) -> Frames:
        target = np.full(stage.m, 10 * stage.unit)
        result = _solve(stage, "central-path", target, theta, adaptive, tau=tau, power=power)
        return _Film(stage, result, power, tau).frames(stage.draw_plain)

    controls = _controls(theta, tau, adaptive) | {"power": slider("power p", power, 0.5, 3.0, 0.25)}
    return Animation("powered-path", _ALT, controls, run)


@or_convergence
def weighted_path(
    problem: QP | str = "standard",
    *,
    ratio: float = 8.0,
    wall: int = 1,
    theta: float = 0.08,
    tau: float = 1.0,
    adaptive: bool = False,
) -> Animation:
    """A fan of weighted paths, and p = 3/2 steps along one. One wall's ω² is `ratio` times the rest."""
    stage = Stage(problem, "weighted-path")
    wall = int(check_number("wall", check_count("wall", wall, 1), 0, stage.m + 1))

    def weights(wall: int, ratio: float) -> Vector:
        values = np.where(np.arange(1, stage.m + 1) == wall, ratio, 1.0)
        return values / values.mean()

    fan = [stage.curve(weights(i + 1, r), 30) for i in range(min(stage.m, 6) * stage.flat) for r in (0.2, 5)]

    def scenery(pen: Pen) -> None:
        stage.draw_plain(pen)
        region.number_walls(pen, stage.plane)
        pen.points("weighted-path", region.joined(fan), linewidth=0.8, alpha=0.5)

    def run(ratio: float, wall: int, theta: float, tau: float, adaptive: bool) -> Frames:
        shape = weights(wall, ratio)
        result = _solve(stage, "weighted-path", 10 * stage.unit * shape, theta, adaptive, tau=tau)
        return _Film(stage, result, 1.5, tau, stage.curve(shape, 22) if stage.flat else shape[:0]).frames(
            scenery
        )

    controls = {
        "wall": slider("which wall", wall, 1, stage.m, 1),
        "ratio": log_slider("its ω² ÷ the others'", ratio, 0.03, 30),
    }
    controls |= _controls(theta, tau, adaptive)
    return Animation("weighted-path", _ALT, controls, run)
