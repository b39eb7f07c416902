"""The 24 printed tables, and the experiment that reruns each of their cells."""

import csv
import math
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from qpkit._numerics.checks import check_count, check_name, check_number
from qpkit.methods.proximity import PRESETS
from qpkit.papers.problems import read_data

PAPERS = ("leulmi", "chaghoub", "souli", "moussaoui")
MACHINE_EPSILON = 2.0**-52
_STATED_EPSILON_HOLDS = ("2.2", "2.4", "2.6", "2.7")
_LONGEST_RUN = 2e12  # steps × n³. Past it lie hours of dense factorisations.


@dataclass(frozen=True)
class Cell:
    """One printed cell. `iterations` and `seconds` are the paper's, and None in a column that we add."""

    paper: str
    table: str
    problem: str
    m: int
    n: int
    method: str
    theta: str = ""
    start: str = ""
    iterations: int | None = None
    seconds: float | None = None


@dataclass(frozen=True)
class Settings:
    """Changes to an experiment. None keeps the paper's value, or the course's where it prints none."""

    tau: float | None = None  # the minorant's weight; for the thesis, the threshold of an adaptive θ
    theta: float | str | None = None
    eta0: float | None = None  # for Souli and Leulmi, every entry of the first ρ
    sigma: float | None = None
    epsilon: float | None = None
    residuals: bool = True  # False keeps the thesis's zero right-hand sides

    def __post_init__(self) -> None:
        for name, high in (("tau", math.inf), ("eta0", math.inf), ("sigma", 1), ("epsilon", 1)):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), 0, high)
        if self.theta not in (None, "adaptive", "theory"):
            check_number("theta", self.theta, 0, 1)


@dataclass(frozen=True)
class Experiment:
    """A cell, and the `solve` call that answers it from the problem's `start`."""

    cell: Cell
    method: str
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def too_long(self) -> bool:
        return (
            self.options.get("theta") == "theory"
            and predicted_steps(self.cell) * self.cell.n**3 > _LONGEST_RUN
        )


@cache
def _cells() -> tuple[Cell, ...]:
    numbers = {"m": int, "n": int, "iterations": int, "seconds": float}
    rows = csv.DictReader(read_data("published_tables.csv").splitlines())
    typed: list[dict[str, Any]] = [
        {key: numbers.get(key, str)(text) for key, text in row.items()} for row in rows
    ]
    return tuple(Cell(**row) for row in typed)


def printed(paper: str | None = None, table: str | int | None = None) -> list[Cell]:
    """The printed cells of every paper, of one, or of one table."""
    cells = list(_cells())
    if paper is not None:
        paper = check_name("paper with printed tables", str(paper).lower(), PAPERS)
        cells = [cell for cell in cells if cell.paper == paper]
    if table is not None:
        table = check_name("table", str(table).upper(), dict.fromkeys(cell.table for cell in cells))
        cells = [cell for cell in cells if cell.table == table]
    return cells


def thesis_epsilon(cell: Cell) -> float:
    """The ε that explains a thesis table: the stated 1e-4 for four of them, 2⁻⁵² for the rest."""
    return 1e-4 if cell.table in _STATED_EPSILON_HOLDS else MACHINE_EPSILON


def predicted_steps(cell: Cell, epsilon: float | None = None) -> int:
    """The count of a thesis cell from its target alone, with no linear algebra."""
    kind, value = cell.start.split("=")
    if kind == "mu0":
        first, exponent, preset = float(value), 1, PRESETS["moussaoui-central"]
    else:  # every printed start has equal products, so ω₀² is one number
        products = {"thesis-4": 2 / 3, "thesis-5": 0.6}.get(cell.problem, 0.5)
        first, exponent, preset = products if value == "start" else 0.5, 2, PRESETS["moussaoui-weighted"]
    theta = preset.theta(cell.n, 1) if cell.theta == "theory" else float(cell.theta)
    return (
        math.floor(
            math.log(cell.n * first / (epsilon or thesis_epsilon(cell))) / -math.log1p(-theta) / exponent
        )
        + 1
    )


def _experiment(cell: Cell, settings: Settings) -> Experiment:
    step = "wolfe" if cell.method == "line-search" else cell.method
    options: dict[str, Any]
    if cell.paper == "souli":
        epsilon = settings.epsilon or 1e-4
        options = {"step": step, "rho": settings.eta0, "shrink": settings.sigma or 0.1, "centring": epsilon}
        return Experiment(cell, "weighted-barrier", options | {"tolerance": epsilon})
    if cell.paper != "moussaoui":
        options = {"step": step, "eta0": settings.eta0, "sigma": settings.sigma or 0.1}
        options |= {"tau": settings.tau or 0.5} if step == "minorant" else {}
        return Experiment(cell, "barrier", options | {"tolerance": settings.epsilon or 1e-5})

    # Most printed starts miss the linear equations, so even a "full-step" run may need its first steps cut.
    options = {"stop": "target", "damping": 0.95, "residuals": settings.residuals, "tau": settings.tau}
    options["theta"] = settings.theta or (cell.theta if cell.theta == "theory" else float(cell.theta))
    options["tolerance"] = settings.epsilon or thesis_epsilon(cell)
    kind, value = cell.start.split("=")
    if kind == "mu0":
        return Experiment(cell, "central-path", options | {"power": 2, "mu0": float(value)})
    return Experiment(cell, "weighted-path", options | {"power": 1.5, "omega0": value})


def _with_added_columns(cells: list[Cell]) -> list[Cell]:
    """After each line search, which ends a printed row: the tight majorant and the exact step."""
    extended = []
    for cell in cells:
        extended.append(cell)
        if cell.method == "line-search":
            added = ["exact"] if cell.problem == "entropy" else ["tight-majorant", "exact"]
            extended += [replace(cell, method=method, iterations=None, seconds=None) for method in added]
    return extended


def experiments(
    paper: str | None = None,
    table: str | int | None = None,
    *,
    max_n: int | None = None,
    full: bool = False,
    settings: Settings | None = None,
) -> list[Experiment]:
    """The experiments of the chosen tables: at their smaller sizes, up to `max_n` variables, or in `full`."""
    cells = printed(paper, table)
    if max_n is not None:
        cells = [cell for cell in cells if cell.n <= check_count("max_n", max_n, 1)]
    elif not full:
        sizes = {(c.paper, c.table): sorted({d.n for d in printed(c.paper, c.table)})[:2] for c in cells}
        cells = [cell for cell in cells if cell.n <= 20 or cell.n in sizes[cell.paper, cell.table]]
    return [_experiment(cell, settings or Settings()) for cell in _with_added_columns(cells)]
