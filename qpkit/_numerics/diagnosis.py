"""Why a problem has no solution, or no interior: small linear programs, and a check of each answer."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from qpkit._numerics.checks import Matrix, Vector, largest
from qpkit._numerics.factor import is_positive_definite
from qpkit._numerics.form import SlackForm, SmoothForm
from qpkit._numerics.kkt import NewtonSystem
from qpkit._numerics.primal_dual import Point
from qpkit._numerics.stops import Finding
from qpkit.problem import QP
from qpkit.result import Status


def _unit_rows(matrix: Matrix, columns: Vector) -> tuple[Matrix, Vector]:
    """The matrix with its columns scaled, then each row scaled to length 1; and those row factors."""
    matrix = sp.csr_array(matrix).multiply(columns[None, :]).tocsr()
    lengths = np.sqrt(matrix.multiply(matrix) @ np.ones(columns.size))
    factors = 1 / np.where(lengths > 0, lengths, 1.0)
    return matrix.multiply(factors[:, None]).tocsr(), factors


def _with_column(matrix: Matrix, value: float) -> Matrix:
    return sp.hstack([matrix, sp.csr_array(np.full((matrix.shape[0], 1), value))], format="csr")


class Diagnosis:
    """Each question is answered once, when first asked. `minimise(form, tolerance)` solves the programs."""

    def __init__(self, form: SlackForm, minimise: Callable[[SlackForm, float], Point]) -> None:
        self._form, self._minimise = form, minimise

    @cached_property
    def _scaled(self) -> tuple[Matrix, Vector, Vector]:
        """M, with unit rows in balanced variables; its row factors; and the variables' units."""
        form = self._form
        units = NewtonSystem(SlackForm(form.qp.replace(Q=None))).scale[: form.n]
        return *_unit_rows(form.M, units), units

    @cached_property
    def _least_violation(self) -> tuple[Vector, Vector]:
        """Minimise the worst violation t. The multipliers then combine the rows into 0 ≥ t."""
        form, (M, factors, units) = self._form, self._scaled
        p, rhs = form.equalities, form.rhs * factors
        size = max(largest(rhs[:p]), rhs[p:].max(initial=0.0)) or 1.0
        rows = _with_column(sp.vstack([M, -M[:p]]), 1.0)
        t = np.append(np.zeros(form.n), 1.0)
        sides = np.concatenate([rhs, -rhs[:p]]) / size
        lp = SlackForm(QP(None, t, G=-rows, h=-sides, lb=np.where(t, 0.0, -np.inf)))
        point = self._minimise(lp, 1e-13)
        both = lp.multipliers(point.w).inequality
        w = both[: rhs.size]
        w[:p] -= both[rhs.size :]
        return point.x[:-1] * size * units, w * factors

    @cached_property
    def infeasible(self) -> Finding | None:
        """Farkas: if Mᵀw = 0 and z ≥ 0, every feasible point needs rhsᵀw ≤ 0."""
        form = self._form
        if form.rhs.size == 0:
            return None
        (x, w), (_, factors, units) = self._least_violation, self._scaled
        margin, terms = form.rhs @ w, np.abs(form.rhs) @ np.abs(w)
        leftover = np.abs(form.M_transposed @ w) @ np.maximum(np.abs(x), units * terms)
        if not (margin > 1e-9 * terms and leftover <= 1e-5 * margin):
            return None
        share = np.abs(w / factors)
        culprits = np.flatnonzero(share > 1e-3 * share.max())
        named = ", ".join(form.describe(row) for row in culprits[:4]) + (", …" if culprits.size > 4 else "")
        message = f"The problem is infeasible: no point meets all of these at once: {named}."
        return Finding(Status.INFEASIBLE, message, certificate=form.multipliers(w / margin))

    def _recession(self, cost: Vector, level: bool) -> Vector | None:
        """A direction that stays feasible for ever, on which Q vanishes and `cost` falls."""
        form, (M, _, units) = self._form, self._scaled
        if isinstance(form, SmoothForm) or largest(cost) == 0:
            return None
        if is_positive_definite(form.Q, -1e-10 * form.Q.diagonal()):
            return None
        flat = sp.vstack([M[: form.equalities], _unit_rows(form.Q, units)[0]], format="csr")
        rising = M[form.equalities :]
        if level:
            rising = sp.vstack([rising, _unit_rows(-form.c[None, :], units)[0]], format="csr")
        cost = cost / largest(cost)
        lp = QP(None, cost, -rising, np.zeros(rising.shape[0]), flat, np.zeros(flat.shape[0]), -1, 1)
        d = self._minimise(SlackForm(lp), 1e-11).x
        violation = max(largest(flat @ d), largest(np.minimum(rising @ d, 0)))
        if largest(d) > 0.5 and -(cost @ d) > max(1e-9, 1e5 * violation) and violation < 1e-9:
            return d * units / largest(d * units)
        return None

    @cached_property
    def unbounded(self) -> Finding | None:
        form = self._form
        ray = self._recession(form.c * self._scaled[2], level=False)
        if ray is None:
            return None
        x = self._least_violation[0] if form.rhs.size else np.zeros(form.n)
        if form.residuals(x, np.zeros(form.rhs.size)).primal > 1e-7:
            return None
        message = "The problem is unbounded: the objective falls for ever along result.certificate."
        return Finding(Status.UNBOUNDED, message, x, ray)

    def no_solution(self) -> Finding | None:
        return self.infeasible or self.unbounded

    def no_centre(self) -> Finding | None:
        """A ray that costs nothing and lengthens a slack: the barrier falls along it for ever."""
        C = self._scaled[0][self._form.equalities :]
        if self._recession(-(C.T @ np.ones(C.shape[0])), level=True) is None:
            return None
        return Finding(
            Status.NO_CENTRE,
            "This method assumes a bounded set of solutions. Here x can run off for ever at no cost, so "
            'the barrier has no minimiser. Bound the variables, or use method="mehrotra".',
        )

    @cached_property
    def interior_point(self) -> Vector | None:
        """Maximise the distance t to the nearest wall, but no further than the size of the data."""
        form = self._form
        M, factors = _unit_rows(form.M, np.ones(form.n))
        p, rhs = form.equalities, form.rhs * factors
        size = max(largest(rhs[:p]), rhs[p:].max(initial=0.0)) or min(1.0, largest(rhs) or 1.0)
        t = np.append(np.zeros(form.n), 1.0)
        G, A = _with_column(-M[p:], 1.0), _with_column(M[:p], 0.0)
        lp = QP(None, -t, G, -rhs[p:] / size, A, rhs[:p] / size, ub=np.where(t, 1.0, np.inf))
        for tolerance in (1e-6, 1e-13):  # only a thin region needs the second, accurate solve
            x = self._minimise(SlackForm(lp), tolerance).x[:-1] * size
            excess = M @ x - rhs
            noise = max(1e3 * largest(excess[:p]), 1e-13 * max(size, largest(x)))
            if excess[p:].min(initial=np.inf) > noise and largest(excess[:p]) < 1e-9 * size:
                return x
        return None

    def no_interior(self) -> Finding | None:
        if self.interior_point is not None:
            return None
        return self.infeasible or Finding(
            Status.NO_INTERIOR,
            "This method assumes an interior point, one that meets every inequality strictly, and there is "
            'none. Write inequalities that can only hold exactly as equalities, or use method="mehrotra".',
        )

    def broken_assumption(self) -> Finding | None:
        """What the papers' methods need: an interior point, and a bounded, non-empty set of solutions."""
        return self.no_interior() or self.unbounded or self.no_centre()
