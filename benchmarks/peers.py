"""The default method beside CVXOPT, Clarabel and PIQP, and its growth with size.

The argument is a folder of Maros–Mészáros problems as .mat files, with their optima in optima.csv.
"""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[_variable] = "1"  # read when numpy loads

import csv
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import clarabel
import cvxopt
import numpy as np
import piqp
import scipy.sparse as sp

import qpkit
from benchmarks._timing import alone, best_of, peak_megabytes, print_table
from qpkit import QP, papers

Run = Callable[[], Any]  # gives x, or None. Converting the data comes before it, and is not timed.


def _inequalities(qp: QP) -> tuple[Any, Any]:
    rows = sp.vstack([sp.csr_matrix(qp.G), -sp.identity(qp.n), sp.identity(qp.n)]).tocsr()
    sides = np.concatenate([qp.h, -qp.lb, qp.ub])
    return rows[np.isfinite(sides)], sides[np.isfinite(sides)]


def with_qpkit(qp: QP) -> Run:
    return lambda: result.x if (result := qpkit.solve(qp)).status == "optimal" else None


def with_clarabel(qp: QP) -> Run:
    (G, h), settings = _inequalities(qp), clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    rows, sides = sp.vstack([sp.csr_matrix(qp.A), G]).tocsc(), np.concatenate([qp.b, h])
    P, cones = sp.triu(qp.Q, format="csc"), [clarabel.ZeroConeT(qp.b.size), clarabel.NonnegativeConeT(h.size)]

    def run() -> Any:
        solution = clarabel.DefaultSolver(P, qp.c.copy(), rows, sides, cones, settings).solve()
        return solution.x if str(solution.status) == "Solved" else None

    return run


def with_cvxopt(qp: QP) -> Run:
    def sparse(matrix: Any) -> Any:
        entries = sp.coo_matrix(matrix)
        return cvxopt.spmatrix(
            entries.data.tolist(), entries.row.tolist(), entries.col.tolist(), entries.shape
        )

    G, h = _inequalities(qp)
    c, h, b = (cvxopt.matrix(vector.tolist(), (vector.size, 1), "d") for vector in (qp.c, h, qp.b))
    data = sparse(qp.Q), c, sparse(G), h, sparse(qp.A), b

    def run() -> Any:
        try:
            solution = cvxopt.solvers.qp(*data, options={"show_progress": False})
        except (ValueError, ArithmeticError):
            return None
        return solution["x"] if solution["status"] == "optimal" else None

    return run


def with_piqp(qp: QP) -> Run:
    Q, A, G = (sp.csc_matrix(matrix) for matrix in (qp.Q, qp.A, qp.G))

    def run() -> Any:
        solver = piqp.SparseSolver()
        solver.setup(Q, qp.c, A, qp.b, G, np.full(qp.h.size, -np.inf), qp.h, qp.lb, qp.ub)
        return solver.result.x.copy() if solver.solve() == piqp.PIQP_SOLVED else None

    return run


SOLVERS = {"qpkit": with_qpkit, "CVXOPT": with_cvxopt, "Clarabel": with_clarabel, "PIQP": with_piqp}


def _solves(run: Run, qp: QP, optimum: float) -> bool:
    x = run()
    return x is not None and abs(qp.objective(np.ravel(x)) - optimum) <= 1e-6 * max(1, abs(optimum))


def solved_times(folder: Path) -> dict[str, dict[str, float]]:
    """For each solver, its best time on each problem that it solves to 1e-6."""
    times: dict[str, dict[str, float]] = {name: {} for name in SOLVERS}
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        problem, optimum = row["name"], float(row["objective"])
        qp = qpkit.read(folder / f"{problem}.mat")
        runs = {name: prepare(qp) for name, prepare in SOLVERS.items()}
        runs = {name: run for name, run in runs.items() if _solves(run, qp, optimum)}
        for _ in range(3):  # the solvers take turns, so that a busy spell slows them alike
            for name, run in runs.items():
                times[name][problem] = min(times[name].get(problem, np.inf), best_of(2, run))
    return times


def tridiagonal(n: int) -> list[Any]:
    before = peak_megabytes()
    qp = papers.problem("constant-tridiagonal", n // 2)
    return [
        n,
        qpkit.solve(qp).iterations,
        best_of(3, lambda: qpkit.solve(qp)),
        round(peak_megabytes() - before),
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    # First, since a new process starts from its parent's peak memory.
    print_table(
        ["n", "steps", "seconds", "MB over the imports"],
        (alone(tridiagonal, n) for n in (10_000, 30_000, 100_000)),
    )
    warnings.simplefilter("ignore")
    times, rows = solved_times(Path(sys.argv[1])), []
    for name, theirs in times.items():
        ratios = [ours / theirs[problem] for problem, ours in times["qpkit"].items() if problem in theirs]
        rows.append([name, len(theirs), len(ratios), geometric_mean(ratios)])
    print_table(["solver", "solved", "solved by both", "our time ÷ theirs"], rows)
