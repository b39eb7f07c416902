"""Lesson 11: reading the thesis's printed counts backwards."""

from functools import cache

import numpy as np

from qpkit import papers
from qpkit._numerics.checks import check_name
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._history import draw_history
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel
from qpkit.methods import solve
from qpkit.papers.tables import MACHINE_EPSILON, last_target
from qpkit.result import Result

_STATED = 1e-4
_THETAS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def staircase(table: str = "2.6", *, epsilon: float = _STATED) -> Explorer:
    """The target of one cell, step by step, and the ε that stops it."""
    short = check_name("table", table, ("2.6", "3.1")) == "2.6"
    cell = next(each for each in papers.printed("moussaoui", table) if each.theta in ("0.9", "theory"))
    printed, lowest = cell.iterations or 0, 1e-7 if short else 1e-18
    end = 7.5 if short else 1.13 * printed
    targets = [last_target(cell, step) for step in range(8)]

    def draw(canvas: Canvas, epsilon: float) -> str:
        title = f"The target in one cell of Table {table}"
        (pen,) = canvas.panels(
            Panel(title, "step k", "n × the target", (-0.03 * end, end), (lowest, 20), "y")
        )
        if short:
            pen.between("bracket", [-1, end], targets[printed], targets[printed - 1])
            pen.text(f"any ε in here gives {printed} steps", 0, targets[printed - 1], "left", "top")
        pen.vertical("second", printed)
        pen.text(f"printed: {printed}", printed, 3, "right", style="second")
        count = papers.predicted_steps(cell, epsilon)
        if short:
            pen.line("iterates", range(8), targets, label="n × the target")
        else:  # only as far as the run goes, or the line would give away the ε that the reader is to find
            pen.line("measured", [0, count], [targets[0], last_target(cell, count)], label="n × the target")
        pen.horizontal("bound", epsilon, label="ε")
        pen.line("target", count, last_target(cell, count), label="the run stops")
        pen.text(
            f"stops after {count}",
            count,
            last_target(cell, count) / (1 if short else 3),
            "right",
            "top",
            "target",
        )
        pen.handle("epsilon", 0.95 * end, epsilon, lambda _, y: {"epsilon": y}, along="y", label="ε")
        pen.text("ε", 0.95 * end, epsilon, "left", "bottom")
        return f"With ε = {number(epsilon)} the run stops after {count} steps. The thesis prints {printed}."

    alt = (
        "The target falls along a straight line on a logarithmic axis, and the run stops where it crosses ε."
    )
    return Explorer("staircase", alt, {"epsilon": log_slider("tolerance ε", epsilon, 2 * lowest, 1)}, draw)


def witnesses(*, epsilon: float = _STATED) -> Explorer:
    """Every printed count's last target, and how many counts each ε explains."""
    cells = papers.printed("moussaoui")
    tables = list(dict.fromkeys(cell.table for cell in cells))
    last, before = (
        np.array([last_target(cell, (cell.iterations or 0) - back) for cell in cells]) for back in (0, 1)
    )
    column = np.array([tables.index(cell.table) for cell in cells], dtype=float)
    for index in range(len(tables)):  # side by side, so that equal cells can be counted
        own = np.flatnonzero(column == index)
        column[own] += np.linspace(-1, 1, own.size) * min(0.36, 0.05 * own.size)
    limits = 1e-21, 1e-1
    strays = last < 2 * limits[0]
    trials = np.sort([*np.geomspace(*limits, 400), _STATED, MACHINE_EPSILON])

    def explained(epsilon: float) -> np.ndarray:
        return (last < epsilon) & (epsilon <= before)

    counts = [explained(trial).sum() for trial in trials]

    def dragged(_: float, height: float) -> dict[str, float]:
        """The peaks are narrower than a pixel, so the handle clings to them."""
        near = [peak for peak in (_STATED, MACHINE_EPSILON) if peak / 2 < height < 2 * peak]
        return {"epsilon": near[0] if near else height}

    def draw(canvas: Canvas, epsilon: float) -> str:
        across, fits = (-0.6, len(tables) - 0.4), explained(epsilon)
        left, right = canvas.panels(
            Panel(
                "Where each run stopped",
                "table",
                "n × the last target",
                across,
                limits,
                "y",
                None,
                tuple(tables),
                2,
            ),
            Panel("What each ε explains", "printed counts matched", "ε", (0, 100), limits, "y"),
            legend={"point": "a count that this ε gives", "printed": "one that it does not"},
        )
        for name, kept in (("printed", ~fits & ~strays), ("point", fits)):
            left.line(name, column[kept], last[kept], markersize=5, markeredgewidth=0.6 * (name == "printed"))
        left.line("printed", column[strays], 2.5 * limits[0], marker="v", markersize=5, label="lower still")
        left.text(f"{strays.sum()} are lower still", column[strays].min() - 0.2, 3 * limits[0], "right")
        right.line("measured", counts, trials, label="counts matched")
        for pen in (left, right):
            pen.horizontal("bound", epsilon, label="ε")
        right.handle("epsilon", 92, epsilon, dragged, along="y", label="ε")
        return f"ε = {number(epsilon)} gives {fits.sum()} of the {len(cells)} printed counts exactly."

    alt = "The cells lie on two levels: four tables at the stated tolerance, and eight far lower."
    return Explorer("witnesses", alt, {"epsilon": log_slider("tolerance ε", epsilon, 1e-20, 1e-2)}, draw)


@cache
def _run(theta: float, rho: float | None) -> Result:
    """Example 4 with the uncapped step, or with chapter 2's if ρ is None."""
    step = {"stop": "target"} if rho is None else {"stop": "products", "capped": False, "damping": rho}
    options = step | papers.start("thesis-4") | {"theta": theta, "tolerance": MACHINE_EPSILON}
    return solve(papers.problem("thesis-4"), "weighted-path", omega0="uniform", **options)


def plateau(*, rho: float | None = None) -> Explorer:
    """Table 3.4 against the capped step, and given a ρ, against the uncapped one too."""
    cells = [cell for cell in papers.printed("moussaoui", "3.4") if cell.start == "omega0=uniform"]
    printed = np.array([cell.iterations for cell in cells if float(cell.theta) in _THETAS], dtype=float)

    def draw(canvas: Canvas, rho: float | None = None) -> str:
        readings: dict[str, float | None] = {"second": None} | ({"measured": rho} if rho else {})
        words = {"second": "capped at 1, stop on the target", "measured": "no cap, stop on the gap"}
        across = -1, 1 + max(12, *(_run(0.9, each).iterations for each in readings.values()))
        counts, gaps, lengths = canvas.panels(
            Panel("Table 3.4", "θ", "steps", (0.35, 0.95), (0, 45)),
            Panel("The gap at θ = 0.9", "step", "xᵀz", across, (1e-18, 100), "y"),
            Panel("The steps at θ = 0.9", "step", "α", across, (0, 1.7), width=0.8),
            legend={"printed": "printed"} | {name: words[name] for name in readings},
        )
        gaps.horizontal("bound", MACHINE_EPSILON)
        gaps.text("2⁻⁵²", 0, MACHINE_EPSILON, "left", "bottom")
        for name, each in readings.items():
            ours = [_run(theta, each).iterations for theta in _THETAS]
            trace = _run(0.9, each).trace
            counts.line(name, _THETAS, ours)
            draw_history(gaps, name, trace.gap)
            draw_history(lengths, name, trace.alpha, first=1)
        counts.line("printed", _THETAS, printed)
        return (
            f"At θ = 0.9 the thesis prints {printed[-1]:.0f} steps. This reading takes {ours[-1]}, "
            f"and ends with a gap of {trace.gap[-1]:.0e}. "
            f"Over the table it is off by at most {np.abs(ours - printed).max():.0f}."
        )

    alt = "The printed counts level off for large θ, while those of the capped step keep falling."
    controls = {} if rho is None else {"rho": slider("damping ρ", rho, 0.6, 0.99, 0.01)}
    return Explorer("plateau", alt, controls, draw)


PICTURES = {"staircase": staircase, "witnesses": witnesses, "plateau": plateau}
