"""Lessons 03 and 05: one real wall, and one pretend wall that stands for many."""

from functools import partial
from typing import Any

import numpy as np

from qpkit._numerics.checks import ProblemError
from qpkit.explorers._controls import slider
from qpkit.explorers._curves import Window, draw_slacks, slack_panel, y_sliders
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel
from qpkit.steps import Line, exact


def one_wall(*, y: float = -1.5) -> Explorer:
    entries, top = np.linspace(-4, 0.9, 200), 4.0

    def draw(canvas: Canvas, y: float) -> str:
        line, step = Line([y]), 1 / (1 - y)
        window = Window(line, depth=1.3, reach=1.15)
        left, right = canvas.panels(
            Panel("The best step for each y", "y", "step length α", (-4, 1), (0, top)),
            window.panel("G for this y", width=1.0),
            legend={"beyond": "past the wall", "model": "Newton's full step"},
        )
        ahead = entries[entries < 0]
        left.between("beyond", ahead, np.minimum(-1 / ahead, top), top)
        left.horizontal("model", 1)
        left.line("measured", entries, 1 / (1 - entries), label="the best step")
        left.text("1/(1 − y)", -0.6, 0.55, "left", "top", style="measured")
        left.handle("point", y, min(step, top), lambda y, _: {"y": y}, along="x")
        window.draw_wall(right)
        right.vertical("model", 1)
        window.draw(right, "G", line.G)
        right.points("point", (step, line.G(step)), label="the best step")
        wall = f"The wall is at α̂ = {number(line.alpha_hat)}." if y < 0 else "No wall is ahead."
        return f"For y = {number(y)} the best step is {number(step)}. {wall}"

    alt = "The step 1/(1 − y) stays under the wall's curve, passes 1 at y = 0, and climbs as y nears 1."
    return Explorer("one-wall", alt, {"y": slider("the wall's y", y, -4.0, 0.9)}, draw)


def pretend_wall(y: Any = (2, -1, 2), *, phi: float = 0.3) -> Explorer:
    def draw(canvas: Canvas, phi: float, **y: float) -> str:
        line = Line(list(y.values()))
        window, curve = Window(line, depth=1.6, height=0.4, reach=1.7), partial(line.family, phi=phi)
        step = 1 / (1 - phi) if phi < 1 else np.inf
        left, right = canvas.panels(
            slack_panel(line.y, 0.55, 3.0),
            window.panel("G and the pretend curve"),
            legend={"G": "G", "family": "the pretend wall φ, and its curve", "beyond": "past α̂"},
        )
        draw_slacks(left, line.y, drag=True)
        left.horizontal("family", phi)
        left.handle("phi", 0.52, phi, lambda _, level: {"phi": level}, style="family", along="y", label="φ")
        window.draw_wall(right)
        window.draw(right, "family", curve, step)
        window.draw_G(right)
        best = f"The best step is {number(window.best)}." if window.best > 0 else "G has no lowest point."
        if phi >= 1:
            return f"{WARNING}With φ ≥ 1 the pretend curve falls for ever, and gives no step.\n{best}"
        wall = f"\n{WARNING}The pretend step goes through a real wall." * (step >= line.alpha_hat)
        return f"With φ = {number(phi)}, the pretend step is 1/(1 − φ) = {number(step)}. {best}{wall}"

    alt = "Bars of y crossed by the level φ, and the pretend curve, which starts along G and then leaves it."
    controls = {"phi": slider("pretend wall φ", phi, -3.0, 3.0), **y_sliders(y, -3.0, 3.0)}
    return Explorer("pretend-wall", alt, controls, draw)


def three_pretend_walls() -> Explorer:
    line = Line([2, -1, 2])
    levels = {"A pessimist": -2.0, "Just right": 1 - 1 / exact(line), "An optimist": 2.0}

    def draw(canvas: Canvas) -> str:
        window = Window(line, depth=1.6, height=0.4)
        panels = (window.panel(f"{who}: φ = {phi:.2g}".replace("-", "−")) for who, phi in levels.items())
        pens = canvas.panels(*panels, legend={"G": "G", "family": "the pretend curve", "beyond": "past α̂"})
        for pen, phi in zip(pens, levels.values(), strict=True):
            window.draw_wall(pen)
            window.draw_G(pen)
            window.draw(pen, "family", partial(line.family, phi=phi), line.family_step(phi))
        return "The same line, y = (2, −1, 2), with three pretend walls. A dot marks a curve's lowest point."

    alt = "A pessimist's curve is above G, an optimist's is below it, and one between has the same step as G."
    return Explorer("three-pretend-walls", alt, {}, draw)


def matching(y: Any = (0.9, 0.3, -0.2), *, phi: float = 0.5, tau: float = 1.5) -> Explorer:
    line = Line(y)
    if line.S == 0:
        raise ProblemError("The entries of y add up to 0, so no single wall can match them.")
    matched, alphas = line.N / line.S, np.linspace(0, min(1.5, 0.9 * line.alpha_hat), 100)
    real = np.log1p(np.outer(alphas, line.y)).sum(axis=1)
    size, across = float(np.abs(real).max()), (0, alphas[-1])

    def draw(canvas: Canvas, phi: float, tau: float) -> str:
        pretend = tau * np.log1p(alphas * phi)
        left, right = canvas.panels(
            Panel(
                "The logarithms",
                "step length α",
                "sum",
                across,
                (1.4 * real.min(), 1.4 * max(real.max(), 0.01)),
            ),
            Panel(
                "Their difference, enlarged", "step length α", "pretend − real", across, (-size / 8, size / 8)
            ),
            legend={"G": "the real walls", "family": "your φ and τ", "matched": "the matched φ and τ"},
        )
        left.line("family", alphas, pretend)
        left.line("G", alphas, real)
        right.horizontal("G", 0, linewidth=1.2)
        right.line("family", alphas, pretend - real)
        right.line("matched", alphas, line.matched_tau * np.log1p(alphas * matched) - real)
        return (
            f"Slope: τφ = {number(tau * phi)}, against S = {number(line.S)}.\n"
            f"Curvature: τφ² = {number(tau * phi**2)}, against N = {number(line.N)}."
        )

    controls = {
        "phi": slider("pretend wall φ", phi, min(0.1, matched), max(1.5, matched), marks={"N/S": matched}),
        "tau": slider("its weight τ", tau, 0.1, max(3.0, line.matched_tau), marks={"S²/N": line.matched_tau}),
    }
    alt = "A sum of logarithms beside a multiple of one. Only the matched wall's difference starts flat."
    return Explorer("matching", alt, controls, draw)


PICTURES = {
    "one-wall": one_wall,
    "pretend-wall": pretend_wall,
    "three-pretend-walls": three_pretend_walls,
    "matching": matching,
}
