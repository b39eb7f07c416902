"""The one form that every method works in, and the test of optimality.

    minimise q(x)   subject to   Ax = b   and   s = Cx − d ≥ 0

The barrier papers have no A. The path-following papers have C = I and d = 0, so that s is x.
The rows of A and C are stacked in one matrix M, and their multipliers (y, z) in one vector w.
Nothing is scaled or eliminated, so an error measured here is an error in the caller's problem.
"""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from qpkit._numerics.checks import (
    Matrix,
    ProblemError,
    Vector,
    as_matrix,
    as_positive_vector,
    as_vector,
    dense,
    largest,
)
from qpkit._numerics.factor import is_positive_definite, symmetric_product
from qpkit.problem import QP, SmoothProblem, limiting_rows
from qpkit.result import Multipliers, Residuals

_SMALL = 150  # up to this many unknowns, dense arrays beat sparse ones


def entries(matrix: Matrix) -> tuple[Any, Any, Vector]:
    """Rows, columns and values of the non-zeros, row by row, without scipy's conversion overhead."""
    if isinstance(matrix, np.ndarray):
        rows, columns = matrix.nonzero()
        return rows, columns, matrix[rows, columns]
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices, matrix.data


class SlackForm:
    def __init__(self, qp: QP) -> None:
        self.qp, self.c, self.n = qp, qp.c, qp.n
        varies = qp.lb != qp.ub
        self._fixed = np.flatnonzero(~varies)
        self._limited = np.flatnonzero(limiting_rows(qp))
        self._lower = np.flatnonzero(np.isfinite(qp.lb) & varies)
        self._upper = np.flatnonzero(np.isfinite(qp.ub) & varies)
        self.bounded = np.concatenate([self._lower, self._upper])
        self.signs = np.concatenate([np.ones(self._lower.size), -np.ones(self._upper.size)])
        self.rhs = np.concatenate(
            [qp.b, qp.lb[self._fixed], -qp.h[self._limited], qp.lb[self._lower], -qp.ub[self._upper]]
        )
        self.equalities = qp.b.size + self._fixed.size
        self.general = self.equalities + self._limited.size  # the rows after these are bounds
        self.m = self.rhs.size - self.equalities
        self.small = self.n + self.general <= _SMALL
        self.M = self._stack_rows()
        self.M_transposed = self.M.T
        self.Q = self._stored(qp.Q)

    def _stack_rows(self) -> Matrix:
        qp = self.qp
        A = entries(qp.A)
        G = entries(qp.G if self._limited.size == qp.h.size else qp.G[self._limited])
        fixed, bounds = np.arange(qp.b.size, self.equalities), np.arange(self.general, self.rhs.size)
        rows = np.concatenate([A[0], fixed, G[0] + self.equalities, bounds])
        columns = np.concatenate([A[1], self._fixed, G[1], self.bounded])
        values = np.concatenate([A[2], np.ones(fixed.size), -G[2], self.signs])
        if self.small:
            M = np.zeros((self.rhs.size, self.n))
            M[rows, columns] = values
            return M
        starts = np.searchsorted(rows, np.arange(self.rhs.size + 1))
        return sp.csr_array((values, columns, starts), shape=(self.rhs.size, self.n))

    def _stored(self, Q: Matrix) -> Matrix:
        filled = Q.nnz if sp.issparse(Q) else np.count_nonzero(Q)
        if self.small or filled > 0.25 * self.n**2:
            return dense(Q)
        return Q if sp.issparse(Q) else sp.csr_array(Q)

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """The objective and its gradient."""
        gradient = symmetric_product(self.Q, x) + self.c
        return float(0.5 * x.dot(gradient + self.c) + self.qp.constant), gradient

    def slack(self, x: Vector) -> Vector:
        return (self.M @ x - self.rhs)[self.equalities :]

    def for_each_term(self, name: str, value: Any, below: float = np.inf) -> Vector:
        """m positive numbers. They may also come with entries for the zero rows of G, which are dropped."""
        finite = np.flatnonzero(np.isfinite(self.qp.h))
        kept = np.append(np.isin(finite, self._limited), np.ones(self.bounded.size, bool))
        if kept.size > self.m and as_vector(name, value, limits=True).size == kept.size:
            return as_positive_vector(name, value, kept.size, below)[kept]
        return as_positive_vector(name, value, self.m, below)

    def describe(self, row: int) -> str:
        """A row of M, in the caller's words."""
        kinds = {
            "equality {}": np.arange(self.qp.b.size),
            "the fixed value of x[{}]": self._fixed,
            "inequality {}": self._limited,
            "the lower bound on x[{}]": self._lower,
            "the upper bound on x[{}]": self._upper,
        }
        return [kind.format(index) for kind, indices in kinds.items() for index in indices][row]

    def multipliers(self, w: Vector) -> Multipliers:
        inequality, lower, upper = np.zeros(self.qp.h.size), np.zeros(self.n), np.zeros(self.n)
        fixed, bounds = w[self.qp.b.size : self.equalities], w[self.general :]
        inequality[self._limited] = w[self.equalities : self.general]
        lower[self._lower], upper[self._upper] = bounds[: self._lower.size], bounds[self._lower.size :]
        lower[self._fixed], upper[self._fixed] = np.maximum(fixed, 0), np.maximum(-fixed, 0)
        return Multipliers(inequality, w[: self.qp.b.size].copy(), lower, upper)

    @cached_property
    def row_sizes(self) -> Vector:
        """The largest magnitude in each row of M, and 1 for a zero row."""
        rows, _, values = entries(self.M)
        sizes = np.zeros(self.rhs.size)
        np.maximum.at(sizes, rows, np.abs(values))
        return np.where(sizes > 0, sizes, 1.0)

    @cached_property
    def _units(self) -> tuple[float, float]:
        """What counts as a length and a slope of size 1: that is 1, unless all the data are smaller."""
        curvature, cost = float(self.Q.diagonal().max()), largest(self.c)
        length = largest(self.rhs / self.row_sizes) or (cost / curvature if curvature else 0.0)
        length = min(1.0, length or 1.0)
        return length, min(1.0, max(cost, curvature * length) or 1.0)

    def size(self, objective: float) -> float:
        """What a gap is relative to: max(1, |q|), for data of ordinary size and no constant."""
        return max(self._units[0] * self._units[1], min(abs(objective), abs(objective - self.qp.constant)))

    @cached_property
    def _magnitudes(self) -> tuple[Matrix, Matrix, Matrix]:
        M = abs(self.M)
        return abs(self.Q), M, M.T

    def residuals(self, x: Vector, w: Vector) -> Residuals:
        """How far (x, w) is from the KKT conditions. Each equation is compared with its own terms."""
        p, (length, slope) = self.equalities, self._units
        abs_Q, abs_M, abs_M_transposed = self._magnitudes
        objective, gradient = self.evaluate(x)
        w = np.concatenate([w[:p], np.maximum(w[p:], 0)])
        excess = self.M @ x - self.rhs
        violation = np.concatenate([excess[:p], np.minimum(excess[p:], 0)])
        # |M||x| counts for little: far enough out, any point looks feasible beside it.
        primal_terms = length * np.minimum(self.row_sizes, 1) + np.abs(self.rhs) + 1e-3 * (abs_M @ np.abs(x))
        imbalance = gradient - self.M_transposed @ w
        curvature_terms = symmetric_product(abs_Q, np.abs(x))
        dual_terms = slope + np.abs(gradient) + curvature_terms + abs_M_transposed @ np.abs(w)
        # The duality gap is the signed sum of these three. Magnitudes cannot cancel by luck.
        gap = np.abs(excess[p:]) @ w[p:] + abs(excess[:p] @ w[:p]) + abs(x @ imbalance)
        # Where xᵀQx is what is left of huge terms, its rounding error is a gap that no run can close.
        noise = 1e-16 * (np.abs(x) @ curvature_terms) / max(length * slope, abs(objective - self.qp.constant))
        errors = (
            largest(violation / primal_terms),
            largest(imbalance / dual_terms),
            gap / self.size(objective) + noise,
        )
        return Residuals(*(float(error) if error == error else np.inf for error in errors))


class SmoothForm(SlackForm):
    """The same constraints under a smooth objective. `Q` is its Hessian at the latest point."""

    def __init__(self, problem: SmoothProblem) -> None:
        super().__init__(QP.standard(None, np.zeros(problem.n), problem.A, problem.b))
        self.problem = problem

    def value(self, x: Vector) -> float:
        return float(as_vector("objective(x)", self.problem.objective(x.copy()), 1, "it is a number")[0])

    def gradient(self, x: Vector) -> Vector:
        return as_vector("gradient(x)", self.problem.gradient(x.copy()), self.n, "one for each variable")

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        return self.value(x), self.gradient(x)

    def move_to(self, x: Vector) -> None:
        H = as_matrix("hessian(x)", self.problem.hessian(x.copy()), self.n)
        if H.shape[0] != self.n:
            raise ProblemError(f"hessian(x) has shape {H.shape}, but must be {self.n} by {self.n}.")
        if largest(H) and not is_positive_definite(H, np.full(self.n, 1e-8 * largest(H))):
            raise ProblemError("hessian(x) is not positive semidefinite at an iterate: f is not convex.")
        self.Q = self._stored((H + H.T) / 2)


def form_of(problem: QP | SmoothProblem, smooth: bool = True) -> SlackForm:
    if isinstance(problem, QP):
        return SlackForm(problem)
    if not isinstance(problem, SmoothProblem):
        raise ProblemError(
            f"The problem is a {type(problem).__name__}. Build one with qpkit.QP or qpkit.read."
        )
    if not smooth:
        raise ProblemError(
            'This assumes a quadratic objective. A SmoothProblem needs method="weighted-barrier".'
        )
    return SmoothForm(problem)
