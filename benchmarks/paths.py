"""The cost of a small path-following step, and the memory of a long run."""

import tracemalloc
from typing import Any

import numpy as np

from benchmarks._timing import best_of, print_table
from qpkit import Trace, papers, solve


def small_step(method: str, preset: str) -> list[Any]:
    qp, options = (
        papers.problem("thesis-4"),
        {"preset": preset, "tolerance": 1e-14, **papers.start("thesis-4")},
    )
    steps, matrix = solve(qp, method, **options).iterations, np.eye(10) + 1
    ours = best_of(15, lambda: solve(qp, method, **options)) / steps
    bare = best_of(15, lambda: [np.linalg.solve(matrix, matrix[0]) for _ in range(1000)]) / 1000
    return [preset, steps, round(1e6 * ours), ours / bare]


def long_run() -> list[Any]:
    qp = papers.random_standard(10, 24)
    tracemalloc.start()
    result = solve(qp, "central-path", theta=1e-4, max_iterations=50_000)
    peak = tracemalloc.get_traced_memory()[1]
    return [result.iterations, len(result.trace.x), Trace.VECTOR_LIMIT / 2**20, peak / 2**20]


if __name__ == "__main__":
    presets = [
        ("central-path", "achache"),
        ("central-path", "moussaoui-central"),
        ("weighted-path", "moussaoui-weighted"),
    ]
    header = ["preset, n = 4", "steps", "µs a step", "in 10 × 10 `np.linalg.solve` calls"]
    print_table(header, (small_step(*each) for each in presets))
    print_table(["steps, n = 24", "with vectors kept", "limit for vectors, MiB", "peak, MiB"], [long_run()])
