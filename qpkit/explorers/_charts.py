"""Charts of many runs: our counts against the printed ones."""

from collections.abc import Sequence

import numpy as np

from qpkit.explorers._history import decades
from qpkit.figures.canvas import Canvas, Panel
from qpkit.papers import Row

_STYLE_OF = {"line-search": "wolfe"}


def draw_reruns(canvas: Canvas, rows: Sequence[Row]) -> None:
    rows = [row for row in rows if row.iterations and row.status != "not run"]
    if not rows:
        canvas.message("No row has finished yet.")
    elif rows[0].cell.paper == "moussaoui":
        _draw_thesis_rows(canvas, rows)
    else:
        _draw_barrier_rows(canvas, rows)


def _draw_barrier_rows(canvas: Canvas, rows: Sequence[Row]) -> None:
    sizes = sorted({row.cell.n for row in rows})
    methods = {row.cell.method: _STYLE_OF.get(row.cell.method, row.cell.method) for row in rows}
    limits = decades([[row.iterations, row.cell.iterations or np.nan] for row in rows])
    printed = Panel(
        "As printed",
        "variables n",
        "steps",
        (-0.4, len(sizes) - 0.6),
        limits,
        "y",
        names=tuple(map(str, sizes)),
    )
    legend = {name: method for method, name in methods.items()} | {"replaced": "over half replaced"}
    theirs, ours = canvas.panels(printed, printed._replace(title="Rerun here"), legend=legend)
    for index, (method, name) in enumerate(methods.items()):
        mine = [row for row in rows if row.cell.method == method]
        places = (
            np.array([sizes.index(row.cell.n) for row in mine]) + 0.04 * index - 0.06
        )  # ties stay visible
        counts = np.array([row.iterations for row in mine])
        theirs.line(name, places, [row.cell.iterations or np.nan for row in mine], marker="o")
        ours.line(name, places, counts, marker="o")
        rescued = 2 * np.array([row.replaced for row in mine]) > counts - 1  # the closing step is no rule's
        ours.line("replaced", places[rescued], counts[rescued], markersize=13)


def _draw_thesis_rows(canvas: Canvas, rows: Sequence[Row]) -> None:
    counts = np.array([(row.cell.iterations, row.iterations) for row in rows], dtype=float)
    gaps, limits = np.array([max(row.gap, row.residual, 1e-16) for row in rows]), decades(counts)
    left, right = canvas.panels(
        Panel("The counts", "steps, as printed", "steps, rerun here", limits, limits, "xy"),
        Panel("Where the runs ended", "steps, rerun here", "gap or residual", limits, decades(gaps), "xy"),
        legend={"point": "the printed count", "replaced": "another count"},
    )
    left.line("guide", limits, limits)
    same = np.array([row.matches for row in rows])
    for name, kept in (("point", same), ("replaced", ~same)):
        left.points(name, counts[kept])
        right.line(name, counts[kept, 1], gaps[kept])
