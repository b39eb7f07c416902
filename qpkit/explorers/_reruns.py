"""Panels that rerun a paper's experiments in the background, with progress, a Stop button and a chart."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import ipywidgets as widgets
import numpy as np

from qpkit import papers
from qpkit._numerics.checks import ProblemError, check_name
from qpkit.explorers._charts import draw_reruns
from qpkit.explorers._controls import choice, live_when, stops, switch
from qpkit.explorers._explorer import WARNING, Caption, Explorer, button
from qpkit.explorers._history import decades
from qpkit.figures.canvas import Canvas, Panel
from qpkit.methods import solve
from qpkit.table import Table, rough

Job: TypeAlias = Callable[[Callable[[int], None]], Any]
_UNSET = "unset"  # a slider cannot stop at None


class _Stopped(Exception):
    pass


class RerunPanel(Explorer):
    """`plan(**values)` lists jobs, each of which gives one of `rows`. The first run is made at once."""

    def __init__(
        self,
        name: str,
        alt: str,
        controls: Mapping[str, Any],
        plan: Callable[..., Sequence[Job]],
        draw: Callable[[Canvas, list[Any]], Caption],
    ) -> None:
        self.rows: list[Any] = []
        self._plan, self._stop, self._drawing = plan, threading.Event(), threading.RLock()
        self._thread: threading.Thread | None = None
        self._run_button = button("Run", self.run, button_style="primary")
        self._stop_button = button("Stop", self.stop, disabled=True)
        self._progress, self._state = widgets.IntProgress(layout={"width": "130px"}), widgets.Label()
        super().__init__(name, alt, controls, lambda canvas, **_: draw(canvas, list(self.rows)))
        self._work(self.values)

    def run(self) -> None:
        """Start a run with the controls' values, and return at once."""
        if self._thread and self._thread.is_alive():
            return
        self._stop.clear()
        self._thread = threading.Thread(target=self._work, args=[self.values], daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """End the run at its next Newton step. Finished rows stay."""
        self._stop.set()

    def wait(self) -> "RerunPanel":
        if self._thread:
            self._thread.join()
        return self

    def _buttons(self) -> list[Any]:
        return [self._run_button, self._stop_button, *super()._buttons(), self._progress, self._state]

    def _moved(self, _: object) -> None:
        if not self._run_button.disabled:
            self._state.value = "Press Run to use the new settings."

    def _update(self) -> None:
        with self._drawing:
            super()._update()

    def _watch(self, step: int) -> None:
        if self._stop.is_set():
            raise _Stopped
        if step % 500 == 0:
            self._state.value = f"Row {len(self.rows) + 1} of {self._progress.max}, step {step}"

    def _work(self, values: dict[str, Any]) -> None:
        self._run_button.disabled, self._stop_button.disabled = True, False
        try:
            jobs = self._plan(**values)
            self.rows, self._progress.value, self._progress.max = [], 0, len(jobs)
            for job in jobs:
                self._watch(0)
                self.rows.append(job(self._watch))
                self._progress.value = len(self.rows)
                if self._thread:
                    self._update()
            self._state.value = f"Done: {len(self.rows)} rows."
        except _Stopped:
            self._state.value = f"Stopped. {len(self.rows)} finished rows are kept."
        except ProblemError as error:
            self._state.value = WARNING + str(error)
        finally:
            self._run_button.disabled, self._stop_button.disabled = False, True
            self._update()


def _ladder(default: str, *values: float) -> dict[str, Any]:
    return {default: _UNSET} | {f"{value:g}": value for value in values}


def _settings(paper: str, given: papers.Settings) -> dict[str, Any]:
    epsilon = {
        "epsilon": stops(
            "tolerance ε", given.epsilon or _UNSET, _ladder("default", 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)
        )
    }
    if paper == "moussaoui":
        thetas = _ladder("as printed", 0.1, 0.3, 0.5, 0.7, 0.9) | {"adaptive": "adaptive"}
        theta = stops("reduction θ", given.theta or _UNSET, thetas)
        tau = stops(
            "proximity threshold τ", given.tau or _UNSET, _ladder("as printed", 0.1, 0.25, 0.5, 1, 2, 4)
        )
        live_when(tau, theta, "adaptive")
        return {
            "theta": theta,
            "tau": tau,
            **epsilon,
            "residuals": switch("keep the residuals", given.residuals),
        }
    first = "first weights ρ" if paper == "souli" else "first η"
    controls = {
        "eta0": stops(first, given.eta0 or _UNSET, _ladder("automatic", 0.01, 1, 100, 1e4, 1e6)),
        "sigma": stops(
            "shrink factor σ", given.sigma or 0.1, {f"{s:g}": s for s in (0.01, 0.1, 0.25, 0.5, 0.8)}
        ),
    }
    if paper == "leulmi":
        weights = {f"{t:g}": t for t in (0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)}
        controls["tau"] = stops("minorant weight τ", given.tau or 0.5, weights)
    return controls | epsilon


def rerun(paper: str, table: str | int | None = None, *, sizes: int = 2, **settings: Any) -> RerunPanel:
    """A printed table, rerun at its `sizes` smallest sizes. `settings` are those of `papers.Settings`."""
    cells = papers.printed(paper)
    paper, tables = cells[0].paper, {f"{cell.table}: {cell.problem}": cell.table for cell in cells}
    most = max(len({cell.n for cell in cells if cell.table == each}) for each in tables.values())

    def plan(table: str, sizes: int, **settings: Any) -> list[Job]:
        largest = sorted({cell.n for cell in cells if cell.table == table})[:sizes][-1]
        changes = papers.Settings(**{name: value for name, value in settings.items() if value != _UNSET})
        chosen = papers.experiments(paper, table, max_n=largest, settings=changes)
        return [partial(papers.run, experiment) for experiment in chosen]

    def draw(canvas: Canvas, rows: list[papers.Row]) -> Caption:
        draw_reruns(canvas, rows)
        printed = [row for row in rows if row.cell.iterations is not None and row.status != "not run"]
        same, optimal = sum(row.matches for row in printed), sum(row.status == "optimal" for row in rows)
        words = (
            f"{same} of {len(printed)} counts equal the printed ones. "
            f"{optimal} of {len(rows)} runs end optimal."
        )
        return words, papers.report(rows)

    controls = {
        "table": choice("table", papers.printed(paper, table)[0].table, tables),
        "sizes": choice(
            "printed sizes", sizes, {f"the smallest {k}": k for k in range(1, most)} | {"all": most}
        ),
    }
    alt = "The step counts that the paper prints, against those of the same experiments rerun here."
    return RerunPanel(
        f"rerun-{paper}", alt, controls | _settings(paper, papers.Settings(**settings)), plan, draw
    )


class SizeRow(NamedTuple):
    n: int
    steps: int
    bound: int
    largest_delta: float
    status: str
    gap: float


def _short_steps(n: int, theta: Any, tau: float, epsilon: float, watch: Callable[[int], None]) -> SizeRow:
    options = {"preset": "achache", "theta": theta, "tau": tau, "tolerance": epsilon, "watch": watch}
    result = solve(papers.random_standard(n // 2, n), "central-path", x0=np.ones(n), z0=np.ones(n), **options)
    bound, delta = math.ceil(2 * n**0.5 * math.log((n + 1) / epsilon)), result.trace.proximity.max(initial=0)
    return SizeRow(
        n, result.iterations, bound, float(delta), result.status.value, float(result.trace.gap[-1])
    )


def iterations_against_n(
    *, largest: int = 128, theta: float | str = "theory", tau: float = 0.7, epsilon: float = 1e-6
) -> RerunPanel:
    """Achache and Goutali's method on seeded random problems of doubling size, beside their bound."""
    if isinstance(theta, str):
        check_name("theta (which may also be a number)", theta, ("theory", "adaptive"))

    def plan(largest: int, **settings: Any) -> list[Job]:
        return [partial(_short_steps, 2**k, *settings.values()) for k in range(2, largest.bit_length())]

    def draw(canvas: Canvas, rows: list[SizeRow]) -> Caption:
        if not rows:
            canvas.message("No row has finished yet.")
            return ""
        n, steps, bounds, deltas = np.array([row[:4] for row in rows]).T
        failed = np.array([row.status != "optimal" for row in rows])
        left, right = canvas.panels(
            Panel("Steps against size", "variables n", "steps", decades(n), decades(steps, bounds), "xy"),
            Panel(
                "The largest δ in each run",
                "variables n",
                "δ",
                decades(n),
                (0, 1.1 * max(0.75, *deltas)),
                "x",
            ),
            legend={"iterates": "measured", "bound": "the proved bounds", "replaced": "a run that failed"},
        )
        left.line("bound", n, bounds)
        right.horizontal("bound", 0.5**0.5)
        for pen, values in ((left, steps), (right, deltas)):
            pen.line("iterates", n, values, markersize=7)
            pen.line("replaced", n[failed], values[failed], markersize=13)
        lines = ([*row[:3], round(row.largest_delta, 2), row.status, rough(row.gap)] for row in rows)
        words = (
            f"{(~failed).sum()} of {len(rows)} runs end optimal. The bounds are proved for θ = 1/(2√n) only."
        )
        return words, Table(["n", "steps", "bound", "largest δ", "status", "gap"], lines)

    thetas = (
        {"1/(2√n)": "theory"} | {f"{t:g}": t for t in (0.1, 0.3, 0.5, 0.7, 0.9)} | {"adaptive": "adaptive"}
    )
    controls = {
        "largest": choice("largest n", largest, [2**k for k in range(4, 11)]),
        "theta": stops("reduction θ", theta, thetas),
        "tau": stops("proximity threshold τ", tau, {f"{t:g}": t for t in (0.1, 0.3, 0.7, 1, 2, 4)}),
        "epsilon": stops("tolerance ε", epsilon, {f"{e:g}": e for e in (1e-2, 1e-4, 1e-6, 1e-8)}),
    }
    live_when(controls["tau"], controls["theta"], "adaptive")
    alt = (
        "The measured step counts lie just under the proved bound as n grows, "
        "and δ stays well under its threshold."
    )
    return RerunPanel("iterations-against-n", alt, controls, plan, draw)
