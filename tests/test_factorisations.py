import numpy as np
import pytest
import scipy.sparse as sp

from qpkit._condense import CondensedLU
from qpkit._factor import DenseLU, SparseLU


@pytest.mark.parametrize("kind", [DenseLU, SparseLU, CondensedLU])
@pytest.mark.parametrize(("size", "neighbours"), [(1, 0), (40, 0), (40, 30), (120, 2), (700, 3)])
def test_each_solves_a_quasi_definite_system(kind, size, neighbours):
    rng = np.random.default_rng(size)
    half = sp.random(size, size, neighbours / size / 2, random_state=rng)
    matrix = sp.coo_array(half + half.T)
    diagonal = rng.choice([-1, 1], size) * (1 + abs(matrix) @ np.ones(size))
    stored, rhs = (
        kind(matrix.row.astype(int), matrix.col.astype(int), matrix.data, size),
        rng.normal(size=size),
    )
    assert stored.product(rhs) == pytest.approx(matrix @ rhs)
    for scale in (1, 3):  # the second factorisation must not see the first
        expected = np.linalg.solve(matrix.toarray() + np.diag(scale * diagonal), rhs)
        assert stored.factor(scale * diagonal, False)(rhs) == pytest.approx(expected)
