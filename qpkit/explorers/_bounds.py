"""Lessons 03 to 06: G(α), and the curves above and below it."""

from functools import partial
from typing import Any

import numpy as np

from qpkit import newton_line, steps
from qpkit._numerics.checks import ProblemError, as_vector, check_number
from qpkit.explorers._controls import live_when, slider, stops, switch
from qpkit.explorers._convergence import or_convergence
from qpkit.explorers._curves import Window, draw_slacks, slack_panel
from qpkit.explorers._explorer import WARNING, Caption, Explorer
from qpkit.explorers._region import subscript
from qpkit.explorers._stage import Stage, number, numbers
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.problem import QP
from qpkit.steps import Line


def _facts(line: Line) -> str:
    return f"y = {numbers(line.y)},  κ = {number(line.kappa)},  wall at α̂ = {number(line.alpha_hat)}."


@or_convergence
def g_function(
    problem: QP | str = "edge", *, eta: float | None = None, across: float = 0.25, up: float = 0.3
) -> Explorer:
    """The Newton ray in the plane, and G along it from both its closed form and its definition."""
    stage = Stage(problem)
    A, b = stage.qp.inequalities()

    def draw(canvas: Canvas, eta: float, **place: Any) -> Caption:
        x = stage.point(**place)
        d, line = newton_line(stage.qp, x, eta)
        window = Window(line, depth=1.25)
        left, right = canvas.panels(
            stage.ray_panel(),
            window.panel("G along the ray"),
            legend={"G": "closed form", "sample": "definition", "model": "tangent at 0", "beyond": "past α̂"},
        )
        stage.draw_ray(left, x, d, line, eta, place, exact=window.best)
        window.draw_wall(right)
        right.line("model", window.alphas, window.clipped(-line.decrement_squared * window.alphas))
        window.draw_G(right)
        alphas = np.linspace(0, min(window.end, line.alpha_hat), 11)[:-1]
        values = np.array(
            [stage.qp.objective(p) / eta - np.log(A @ p - b).sum() for p in x + np.outer(alphas, d)]
        )
        right.line("sample", alphas, values - values[0])
        return stage.caption(
            f"{_facts(line)}\nThe slope at 0 is −(κ + N) = {number(-line.decrement_squared)}. "
            f"The best step is α = {number(window.best)}."
        )

    controls = {"eta": stage.eta_slider(eta, 1.5), **stage.point_sliders(across, up)}
    alt = (
        "A Newton ray across a polygon, and the curve G, "
        "which dips below zero and then shoots up at the wall."
    )
    return Explorer("g-function", alt, controls, draw)


@or_convergence
def majorant(
    problem: QP | str = "edge",
    *,
    eta: float | None = None,
    across: float = 0.25,
    up: float = 0.3,
    constant: bool = False,
) -> Explorer:
    """Chaghoub and Benterki's majorant over G, with its step and the decrease that it guarantees."""
    stage = Stage(problem)

    def draw(canvas: Canvas, eta: float, constant: bool, **place: Any) -> Caption:
        x = stage.point(**place)
        d, line = newton_line(stage.qp, x, eta)
        window, step = Window(line, depth=1.2), steps.majorant(line)
        left, right = canvas.panels(
            stage.ray_panel(),
            window.panel("G and its majorant"),
            legend={"G": "G", "majorant": "majorant, and its step", "beyond": "past α̂"},
        )
        stage.draw_ray(left, x, d, line, eta, place, exact=window.best, majorant=step)
        window.draw_wall(right)
        window.draw_G(right)
        window.draw_landing(right, "majorant", step)
        window.draw(right, "majorant", partial(line.majorant, up_to=step if constant else 0.0), step)
        return stage.caption(
            f"‖y‖ = {number(line.norm)}, so the step is {number(step)}; the best is {number(window.best)}.\n"
            f"G is promised to fall by {number(line.norm - np.log1p(line.norm))}. It falls by "
            f"{number(-line.G(step))}, and the best step gains {number(-line.G(window.best))}."
        )

    controls = {"eta": stage.eta_slider(eta, 2.0), "constant": switch("add the constant ½κa²", constant)}
    alt = "G with a dashed curve above it that touches it at zero, and whose minimum comes earlier."
    return Explorer("majorant", alt, controls | stage.point_sliders(across, up), draw)


def majorant_copies(y: Any = (0.6, -0.4, 0.2), *, copies: int = 16) -> Explorer:
    """One line repeated in many independent copies. The best step stays put, and the majorant's shrinks."""
    one, counts = Line(y), 4 ** np.arange(6)
    window, sizes = Window(one, depth=1.2), one.y.size * counts

    def scenery(pen: Pen) -> None:
        pen.line("G", sizes, window.best)
        pen.line("majorant", sizes, 1 / (1 + one.norm * np.sqrt(counts)))

    def draw(canvas: Canvas, copies: int) -> str:
        many = Line(np.tile(one.y, copies))
        step, top = steps.majorant(many), 2 * np.nanmax([window.best, 1])
        left, right = canvas.panels(
            window.panel("G and its majorant, for each copy", "G(α) ÷ copies"),
            Panel(
                "The two steps",
                "number of walls m",
                "step",
                (0.8 * sizes[0], 1.3 * sizes[-1]),
                (0.02, top),
                "xy",
                scenery,
            ),
            legend={"G": "G, and the best step", "majorant": "majorant, and its step"},
        )
        window.draw_wall(left)
        window.draw_G(left)
        alphas = np.linspace(0, 1 - 1e-9, 200) / many.norm
        left.line("majorant", alphas, window.clipped(many.majorant(alphas) / copies))
        left.dot("majorant", step, many.majorant(step) / copies)
        right.dot("majorant", many.y.size, step)
        right.dot("G", many.y.size, window.best)
        return (
            f"m = {many.y.size} and ‖y‖ = {number(many.norm)}. The majorant's step is {number(step)}, "
            f"and gains {one.G(step) / one.G(window.best):.0%} of what the best step gains."
        )

    controls = {"copies": stops("copies of the problem", copies, {str(2**k): 2**k for k in range(11)})}
    alt = "As copies are added, G keeps its shape while the majorant's wall and step move towards zero."
    return Explorer("majorant-copies", alt, controls, draw)


_MINORANT_LEGEND = {
    "G": "G",
    "minorant": "Leulmi's curve, and its step",
    "violation": "above G",
    "beyond": "past α̂",
}


def _minorant_controls(tau: float, matched: bool, constant: bool) -> dict[str, Any]:
    weight = slider("minorant weight τ", check_number("tau", tau, 0, 1), 0.01, 0.99, 0.01)
    match = switch("match τ = S²/N", matched)
    live_when(weight, match, False)
    return {"tau": weight, "matched": match, "constant": switch("add the constant −κα̂", constant)}


def _draw_minorant(pen: Pen, window: Window, tau: float | None, constant: bool) -> str:
    line: Line = window.line
    step, curve = steps.minorant(line, tau), partial(line.minorant, tau=tau, constant=constant)
    alphas = window.alphas[window.alphas < line.alpha_hat]
    G, bound = window.clipped(line.G(alphas)), window.clipped(curve(alphas))
    window.draw_wall(pen)
    pen.between("violation", alphas, G, np.maximum(G, bound))
    window.draw_G(pen)
    window.draw_landing(pen, "minorant", step)
    window.draw(pen, "minorant", curve, step)
    if line.S == 0:
        return WARNING + "S = 0, so φ = N/S does not exist, and nor does the curve."
    if (bound > G + 1e-9 * window.ylim[1]).any():
        below = WARNING + "The curve is above G in the shaded part, so it is not a minorant."
        if line.kappa and not constant:
            below = "Without its constant −κα̂, the curve is above G in the shaded part."
    else:
        below = "The curve is below G" + (
            ", and off the picture." if (bound < window.ylim[0]).all() else " here."
        )
    if not 0 < step < np.inf:
        lands = f"{WARNING}Its step is {number(step)}: not a step forward."
    elif step >= line.alpha_hat:
        lands = f"{WARNING}Its step, {number(step)}, is past the wall at {number(line.alpha_hat)}."
    elif line.G(step) >= 0:
        lands = f"{WARNING}Its step, {number(step)}, raises G."
    else:
        lands = f"Its step, {number(step)}, lowers G. The best is {number(window.best)}."
    facts = (
        f"φ = {number(line.N / line.S)}, max y = {number(line.y.max())}, "
        f"matched τ = {number(line.matched_tau)}."
    )
    return f"{facts}\n{below}\n{lands}"


@or_convergence
def minorant(
    problem: QP | str = "edge",
    *,
    tau: float = 0.5,
    eta: float | None = None,
    across: float = 0.5,
    up: float = 0.7,
    matched: bool = False,
    constant: bool = False,
) -> Explorer:
    """Leulmi's curve against G on a real Newton ray. Wherever it is above G is shaded."""
    stage = Stage(problem)

    def draw(canvas: Canvas, tau: float, matched: bool, constant: bool, eta: float, **place: Any) -> Caption:
        x, weight = stage.point(**place), None if matched else tau
        d, line = newton_line(stage.qp, x, eta)
        window = Window(line, depth=2.0, height=1.2)
        left, right = canvas.panels(
            stage.ray_panel(), window.panel("G and Leulmi's curve"), legend=_MINORANT_LEGEND
        )
        stage.draw_ray(left, x, d, line, eta, place, exact=window.best, minorant=steps.minorant(line, weight))
        return stage.caption(_draw_minorant(right, window, weight, constant))

    controls = _minorant_controls(tau, matched, constant) | {"eta": stage.eta_slider(eta, 10.0)}
    alt = "G and Leulmi's dashed curve along a Newton ray, shaded where the curve is above G."
    return Explorer("minorant", alt, controls | stage.point_sliders(across, up), draw)


def minorant_line(
    y: Any = (0.9, 0.3, -0.2), *, kappa: float = 0.0, tau: float = 0.5, matched: bool = False
) -> Explorer:
    """The same with no problem behind it: a slider for κ and for each entry of y."""
    entries = as_vector("y", y).tolist()
    if not 1 <= len(entries) <= 8:
        raise ProblemError(f"y has {len(entries)} entries, but there is room for 1 to 8 sliders.")

    def draw(canvas: Canvas, tau: float, matched: bool, kappa: float, **y: float) -> str:
        line = Line(list(y.values()), kappa)
        window, phi = Window(line, depth=2.0, height=1.2), line.N / line.S if line.S else 0.0
        panels = slack_panel(line.y, 0.5, 1.0, min(abs(phi), 2.5)), window.panel("G and Leulmi's curve")
        left, right = canvas.panels(*panels, legend={"family": "φ = N/S"} | _MINORANT_LEGEND)
        draw_slacks(left, line.y)
        left.horizontal("family", phi)
        return _draw_minorant(right, window, None if matched else tau, False)

    controls = _minorant_controls(tau, matched, False) | {
        "kappa": slider("curvature κ", kappa, 0.0, 3.0, 0.05)
    }
    del controls["constant"]
    controls |= {
        f"y{i + 1}": slider(subscript("y", i), entry, -1.5, 0.95, 0.05) for i, entry in enumerate(entries)
    }
    alt = "Bars for the entries of y with the level φ, and Leulmi's curve against G."
    return Explorer("minorant-line", alt, controls, draw)


@or_convergence
def family(
    problem: QP | str = "edge",
    *,
    phi: float = 0.0,
    eta: float | None = None,
    across: float = 0.2,
    up: float = 0.3,
) -> Explorer:
    """G with all its bounds, and H_φ sweeping between them. `phi` is in units of ‖y‖."""
    stage = Stage(problem)
    legend = {
        "G": "G",
        "family": "H at this φ",
        "tight-majorant": "tight majorant",
        "tight-minorant": "tight minorant",
        "majorant": "Chaghoub's majorant",
        "matched": "Leulmi's, matched",
        "bracket": "the bracket",
        "beyond": "past α̂",
    }

    def draw(canvas: Canvas, phi: float, eta: float, **place: Any) -> Caption:
        x = stage.point(**place)
        d, line = newton_line(stage.qp, x, eta)
        phi, low, high = phi * line.norm, float(line.y.min()), float(line.y.max())
        short, long, step = (line.family_step(each) for each in (low, high, phi))
        window = Window(line, depth=1.7, height=0.5, reach=1.15 * min(long, 3.0))
        panels = (
            stage.ray_panel(0.8),
            slack_panel(line.y, 0.36, line.norm),
            window.panel("G and its bounds", width=1.4),
        )
        left, middle, right = canvas.panels(*panels, legend=legend)
        stage.draw_ray(left, x, d, line, eta, place, family=step)
        draw_slacks(middle, line.y)
        window.draw_wall(right)
        right.band("bracket", short, long)
        window.draw(right, "majorant", line.majorant, steps.majorant(line))
        window.draw(right, "matched", line.minorant)
        for name, level, lowest in (
            ("tight-majorant", low, short),
            ("tight-minorant", high, long),
            ("family", phi, step),
        ):
            middle.horizontal(name, level)
            window.draw(right, name, partial(line.family, phi=level), lowest)
        window.draw_G(right)
        side = (
            "a majorant" if phi <= low else "a minorant" if phi >= high else "not promised to be either bound"
        )
        return stage.caption(
            f"φ = {number(phi)}, and y runs from {number(low)} to {number(high)}: H is {side}. "
            f"Its step is {number(step)}.\n"
            f"The bracket: {number(short)} ≤ best step {number(window.best)} ≤ {number(long)}."
        )

    controls = {"phi": slider("φ ÷ ‖y‖", phi, -1.0, 1.0, 0.02), "eta": stage.eta_slider(eta, 4.0)}
    alt = (
        "G between two tight bounds, whose minimisers bracket its own, and a curve that sweeps between them."
    )
    return Explorer("family", alt, controls | stage.point_sliders(across, up), draw)
