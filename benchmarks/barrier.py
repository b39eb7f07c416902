"""The barrier method at every printed size, and the cost of a dense Newton step."""

from statistics import median
from typing import Any

from scipy.linalg import cho_factor

from benchmarks._timing import alone, best_of, peak_megabytes, print_table, seconds
from qpkit import papers, solve


def all_sizes(name: str) -> list[Any]:
    """The worst over the sizes with a known optimum, then the time and memory of the largest."""
    optima = {m: value for (problem, m), value in sorted(papers.known_optima().items()) if problem == name}
    steps = replaced = 0
    error = 0.0
    for m, optimum in optima.items():
        qp = papers.problem(name, m)
        result = solve(qp, "barrier")
        steps, replaced = max(steps, result.iterations), replaced + result.replaced
        error = max(
            error, abs(result.objective / optimum - 1) if result.status == "optimal" else float("inf")
        )
    return [
        name,
        len(optima),
        steps,
        replaced,
        f"{error:.0e}",
        qp.n,
        seconds(lambda: solve(qp, "barrier")),
        round(peak_megabytes()),
    ]


def dense_step(name: str) -> list[Any]:
    """Steps and bare factorisations alternate, so that a busy machine slows both alike."""
    qp, start = papers.problem(name, 1500), papers.start(name, 1500)
    matrix, bare = papers.problem("min-matrix", 1500).Q, []

    def factorise(_: int) -> None:
        bare.append(best_of(1, lambda: cho_factor(matrix, check_finite=False)))

    trace = solve(qp, "barrier", watch=factorise, **start).trace
    # A step that follows a cut in η has factorised twice: once to find that it is centred.
    same_eta = trace.eta[1:] == trace.eta[:-1]
    step = median((trace.newton_seconds + trace.rule_seconds)[1:][same_eta])
    return [name, step, median(bare), step / median(bare)]


if __name__ == "__main__":
    header = [
        "problem",
        "sizes",
        "most steps",
        "replaced",
        "worst error",
        "largest n",
        "its seconds",
        "peak MB",
    ]
    print_table(header, (alone(all_sizes, name) for name in papers.INEQUALITY_PROBLEMS))
    header = ["n = 3000", "Newton step, s", "bare Cholesky, s", "ratio"]
    print_table(header, map(dense_step, ["min-matrix", "hilbert"]))
