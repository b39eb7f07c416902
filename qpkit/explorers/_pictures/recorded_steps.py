"""Lessons 04 and 05: the reader's own runs. A log holds (y, κ, α) for each step."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qpkit import steps
from qpkit._numerics.checks import ProblemError, Vector, as_vector
from qpkit.explorers._controls import log_slider
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._history import decades
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel
from qpkit.figures.styles import distinct_styles
from qpkit.steps import Line


def _ell(t: Any) -> Any:
    return t - np.log1p(t)


def _read(log: Sequence[Any]) -> tuple[list[Line], Vector, Vector]:
    """The lines, the steps' numbers, and their gains."""
    if not len(log) or any(not isinstance(entry, list | tuple) or len(entry) != 3 for entry in log):
        raise ProblemError("The log must hold (y, kappa, alpha) for each step, and at least one step.")
    lines = [Line(y, max(kappa, 0.0)) for y, kappa, _ in log]
    gains = [-line.G(alpha) for line, (*_, alpha) in zip(lines, log, strict=True)]
    return lines, np.arange(1.0, len(log) + 1), np.array(gains)


def _by_step(title: str, ylabel: str, count: int, ylim: tuple[float, float]) -> Panel:
    return Panel(title, "Newton step", ylabel, (0.4, count + 0.6), ylim, "y")


def promises(log: Sequence[Any]) -> Explorer:
    lines, places, gains = _read(log)
    first, second = _ell(np.array([(line.norm, line.decrement_squared**0.5) for line in lines]).T)
    limits = decades(gains, first, floor=1e-9)

    def draw(canvas: Canvas) -> str:
        (pen,) = canvas.panels(
            _by_step("Promised and gained", "gain, −G(α)", len(lines), limits),
            legend={"sample": "first promise ℓ(‖y‖)", "target": "new promise ℓ(λ)", "start": "real gain"},
        )
        pen.horizontal("bound", _ell(0.5), label="ℓ(½)")
        pen.text("ℓ(½) = 0.0945", 0.6, 0.7 * _ell(0.5), "left", "top")
        beside = np.array([-0.24, 0, 0.24])  # the three are often equal, and would hide one another
        for place, *heights in zip(places, first.clip(limits[0]), second, gains, strict=True):
            pen.line("guide", place + beside, heights)
        pen.line("sample", places + beside[0], first)
        pen.line("target", places, second, markersize=7)
        pen.line("start", places + beside[2], gains)
        return (
            f"Over {len(lines)} steps, the smallest real gain is {number(gains.min())}, "
            f"the smallest ℓ(λ) is {number(second.min())}, and the smallest ℓ(‖y‖) is {first.min():.1g}."
        )

    alt = (
        "At every step the real gain is above the promise ℓ(λ), which is above a fixed level. ℓ(‖y‖) is not."
    )
    return Explorer("promises", alt, {}, draw)


def stall(log: Sequence[Any]) -> Explorer:
    lines, places, gains = _read(log)
    lengths, sums = np.array([alpha for *_, alpha in log]), np.abs([line.S for line in lines])
    decrements = np.array([line.decrement_squared for line in lines])

    def draw(canvas: Canvas) -> str:
        left, right = canvas.panels(
            _by_step("The steps shrink to nothing", "size", len(lines), decades(lengths, sums)),
            _by_step("After the cut, it is never centred", "λ²", len(lines), decades(decrements, 0.1)),
            legend={"measured": "step length α", "second": "size of S", "third": "λ²"},
        )
        left.line("second", places, sums, marker="s", markersize=7)
        left.line("measured", places, lengths, marker="o", markersize=4)
        right.line("third", places, decrements, marker="o", markersize=5)
        right.horizontal("bound", 0.25)
        right.text("centred below ¼", len(lines), 0.25, "right", "top")
        return f"The last step gains {gains[-1]:.0e}, although λ² is still {number(decrements[-1])}."

    alt = (
        "The step length and the sum S fall together by many powers of ten, while the decrement stays level."
    )
    return Explorer("stall", alt, {}, draw)


def good_weights(log: Sequence[Any], *, tau: float = 0.5) -> Explorer:
    lines, places, _ = _read(log)
    limits = 0.05, 2.0 * max(line.y.size for line in lines)

    def downhill(line: Line) -> Vector:
        """The weights whose steps are 0, and the longest that lowers G."""
        if line.N == 0:
            return np.full(2, np.nan)
        best = steps.exact(line)
        longest = best + steps.rules.zero_of(lambda more: line.G(best + more), line.alpha_hat - best)
        return np.sort((np.array([0, longest]) + line.S / line.N) * (line.S - line.N))

    ranges = np.array([downhill(line) for line in lines])

    def draw(canvas: Canvas, tau: float) -> str:
        (pen,) = canvas.panels(
            _by_step("The weights whose step goes downhill", "weight τ", len(lines), limits),
            legend={
                "good-bar": "downhill",
                "sample": "the matched τ",
                "minorant": "a fixed τ",
                "replaced": "it fails",
            },
        )
        for place, (low, high) in zip(places, ranges.clip(*limits), strict=True):
            pen.between("good-bar", [place - 0.35, place + 0.35], low, high, alpha=0.6)
        pen.line("sample", places, [line.matched_tau for line in lines], markersize=5)
        works = (ranges[:, 0] < tau) & (tau < ranges[:, 1])
        pen.horizontal("minorant", tau)
        pen.line("replaced", places[~works], np.full((~works).sum(), tau))
        pen.handle("tau", 0.5, tau, lambda _, level: {"tau": level}, along="y", label="τ")
        return f"τ = {number(tau)} goes downhill on {works.sum()} of the {len(lines)} rays."

    alt = "Each step of a run has its own range of good weights, and no level line passes through them all."
    return Explorer("good-weights", alt, {"tau": log_slider("weight τ", tau, *limits)}, draw)


def steps_against_walls(sizes: Any, counts: Mapping[str, Any]) -> Explorer:
    walls = as_vector("sizes", sizes)
    taken = {name: as_vector(name, each, walls.size, "one for each size") for name, each in counts.items()}
    looks = distinct_styles(taken)

    def draw(canvas: Canvas) -> str:
        (pen,) = canvas.panels(
            Panel(
                "Newton steps against walls",
                "walls m",
                "Newton steps",
                decades(walls),
                decades(*taken.values()),
                "xy",
            ),
            legend={looks[name]: name for name in taken} | {"note": "the slope of √m"},
        )
        pen.line("note", walls, 1.3 * max(each[0] for each in taken.values()) * np.sqrt(walls / walls[0]))
        for name, each in taken.items():
            pen.line(looks[name], walls, each, marker="o", markersize=6)
        return ";   ".join(f"{name}: {', '.join(map(number, each))}" for name, each in taken.items()) + "."

    alt = "The majorant's count of steps climbs like the root of m, while the searches' counts stay level."
    return Explorer("steps-against-walls", alt, {}, draw)


PICTURES = {
    "promises": promises,
    "stall": stall,
    "good-weights": good_weights,
    "steps-against-walls": steps_against_walls,
}
