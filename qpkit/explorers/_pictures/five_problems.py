"""Lesson 02: the barrier papers' test problems, and what the depth of a cut costs on them."""

from collections.abc import Mapping, Sequence

import numpy as np

from qpkit import papers
from qpkit._numerics.checks import Vector, check_count, dense
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._history import decades
from qpkit.figures import Canvas, Panel, Pen
from qpkit.figures.styles import distinct_styles

_GROUPS = {
    "Pairs, with a full Q": ("min-matrix", "hilbert"),
    "Pairs, with three diagonals": ("growing-tridiagonal", "constant-tridiagonal"),
    "A chain": ("chain",),
}


def _draw_matrix(pen: Pen, name: str, matrix: Vector, left: float, top: float) -> None:
    """Each entry is a square, whose area is its share of the largest."""
    rows, columns = matrix.shape
    pen.fill("region", left + np.array([0, columns, columns, 0]), top - np.array([0, 0, rows, rows]))
    for (i, j), entry in np.ndenumerate(matrix):
        if entry:
            half = 0.45 * np.sqrt(entry / matrix.max())
            across, up = left + j + 0.5 + half * np.array([-1, 1, 1, -1]), half * np.array([-1, -1, 1, 1])
            pen.fill(name, across, top - i - 0.5 + up, label=f"entry ({i + 1}, {j + 1}) = {entry:.3g}")


def matrices(*, m: int = 3) -> Explorer:
    n = max(2 * check_count("m", m, 1), m + 2)
    across, up = (-n - 2, n + 2), (-m - 1.5, n + 3)

    def draw(canvas: Canvas) -> str:
        panels = (Panel(title, "", "", across, up, equal=True, axes=False) for title in _GROUPS)
        pens = canvas.panels(*panels, legend={"bar": "Q", "second-bar": "A"})
        for pen, names in zip(pens, _GROUPS.values(), strict=True):
            for k, name in enumerate(names):
                qp, middle = papers.problem(name, m), (k - (len(names) - 1) / 2) * (n + 2)
                lines = name.replace("-tri", "- tri").split()
                for height, words in enumerate(reversed(lines)):
                    pen.text(words, middle, n + 0.1 + 0.2 * n * height, va="bottom")
                _draw_matrix(pen, "bar", dense(qp.Q), middle - qp.n / 2, n)
                _draw_matrix(pen, "second-bar", qp.inequalities()[0][:m], middle - qp.n / 2, -1)
        return "A square's area shows the size of an entry, compared with the largest in its matrix."

    alt = "The patterns of Q and A in five problems. Two have a full Q, and three have a narrow band."
    return Explorer("test-matrices", alt, {}, draw)


def steps_against_sigma(sigmas: Sequence[float], counts: Mapping[str, Sequence[int]]) -> Explorer:
    looks = distinct_styles(counts)

    def draw(canvas: Canvas) -> str:
        across, up = decades(sigmas), (0, 1.08 * max(map(max, counts.values())))
        (pen,) = canvas.panels(
            Panel("Deep cuts on the left, gentle ones on the right", "σ", "Newton steps", across, up, "x"),
            legend={look: name for name, look in looks.items()},
        )
        for name, steps in counts.items():
            pen.line(looks[name], sigmas, steps, marker="o", markersize=5)
        return ""

    alt = "Newton steps against σ. The counts are low over a wide middle range, and rise at both ends."
    return Explorer("steps-against-sigma", alt, {}, draw)


PICTURES = {"test-matrices": matrices, "steps-against-sigma": steps_against_sigma}
