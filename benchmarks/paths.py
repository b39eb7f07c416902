"""The cost of a small path-following step, and the memory of a long run."""

import tracemalloc
from functools import partial
from typing import Any

import numpy as np

from benchmarks._timing import print_table, seconds
from qpkit import Trace, papers, solve
from qpkit.methods.proximity import PRESETS


def small_steps() -> list[list[Any]]:
    """Whole solves, set-up included. They take turns with a bare solve, so that a busy spell spoils none."""
    qp, start, matrix = papers.problem("thesis-4"), papers.start("thesis-4"), np.eye(10) + 1
    runs = {
        name: partial(solve, qp, preset.method, preset=name, tolerance=1e-14, **start)
        for name, preset in PRESETS.items()
    }
    works = [*runs.values(), lambda: [np.linalg.solve(matrix, matrix[0]) for _ in range(1000)]]
    *ours, bare = np.min([[seconds(work) for work in works] for _ in range(40)], axis=0)
    steps = [run().iterations for run in runs.values()]
    return [
        [name, count, round(1e6 * time / count), float(1000 * time / count / bare)]
        for name, count, time in zip(runs, steps, ours, strict=True)
    ]


def long_run() -> list[Any]:
    qp = papers.random_standard(10, 24)
    tracemalloc.start()
    result = solve(qp, "central-path", theta=1e-4, max_iterations=50_000)
    peak = tracemalloc.get_traced_memory()[1]
    return [result.iterations, len(result.trace.x), Trace.VECTOR_LIMIT / 2**20, peak / 2**20]


if __name__ == "__main__":
    header = ["preset, n = 4", "steps", "µs a step", "in 10 × 10 `np.linalg.solve` calls"]
    print_table(header, small_steps())
    print_table(["steps, n = 24", "with vectors kept", "limit for vectors, MiB", "peak, MiB"], [long_run()])
