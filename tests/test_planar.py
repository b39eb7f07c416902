import numpy as np
import pytest
from scipy.optimize import linprog

from qpkit import QP, ProblemError, papers, path_point, planar, proximity, solve
from qpkit.explorers._products import neighbourhood
from qpkit.explorers._region import barrier_curves

DRAWN = [planar.example(name) for name in planar.EXAMPLES]
DRAWN += [papers.problem(name) for name in ("thesis-1", "thesis-2", "thesis-4", "chain-standard")]


@pytest.mark.parametrize("qp", DRAWN)
def test_the_plane_is_the_problem(qp):
    plane, (C, d) = planar.Plane(qp), qp.inequalities()
    assert plane.lift(plane.optimum) == pytest.approx(solve(qp, tolerance=1e-11).x, abs=1e-5)
    assert plane.qp.objective(plane.inside) == pytest.approx(qp.objective(plane.lift(plane.inside)))
    equations = {"A_eq": qp.A, "b_eq": qp.b} if qp.b.size else {}
    for direction in np.random.default_rng(0).normal(size=(12, 2)):
        cost = np.zeros(qp.n)
        cost[plane.variables] = direction
        furthest = linprog(cost, -C, -d, bounds=(None, None), **equations)
        assert (plane.polygon @ direction).min() == pytest.approx(furthest.fun, abs=1e-7)


@pytest.mark.parametrize(("name", "active"), [("inside", 0), ("edge", 1), ("vertex", 2), ("standard", 1)])
def test_the_examples_are_what_they_are_called(name, active):
    A, b = planar.example(name).inequalities()
    assert (A @ solve(planar.example(name)).x - b < 1e-5).sum() == active


def test_other_problems_are_refused():
    with pytest.raises(ProblemError, match="2 degrees of freedom"):
        planar.Plane(QP(np.eye(3), [0, 0, 0], lb=0))


def test_drawn_contours_are_level():
    plane = planar.Plane(planar.example("edge"))
    points = barrier_curves(plane, 2.0, path_point(plane.qp, 2.0).x)
    for curve in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))[1:6]:
        values = [plane.qp.objective(u) - 2 * np.log(plane.A @ u - plane.b).sum() for u in curve[1:]]
        slopes = curve[1:] @ plane.qp.Q + plane.qp.c - 2 / (curve[1:] @ plane.A.T - plane.b) @ plane.A
        assert (
            np.abs(values - np.median(values)) / np.linalg.norm(slopes, axis=1)
        ).max() < 0.02  # two pixels


@pytest.mark.parametrize("power", [0.5, 1, 1.5, 2])
def test_the_drawn_neighbourhood_is_where_delta_is_tau(power):
    target = np.array([4.0, 0.5, 2.0])
    outline = neighbourhood(target, [0, 2], 0.4, power=power)
    assert proximity(np.insert(outline, 1, 0.5, axis=1), target, power) == pytest.approx(0.4, rel=0.02)
