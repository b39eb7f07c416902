"""What lesson 15 says, against its own cells and against algebra."""

import csv

import numpy as np
import pytest
import sympy
from lessons import cells, run

from qpkit import explorers, newton_line, papers, path_point, planar, proximity, solve, steps

LESSON = "15-your-own-method"


@pytest.fixture(scope="module")
def names():
    return run(LESSON).names


def says(words):
    return any(words in cell["source"] for cell in cells(LESSON, "markdown"))


def test_the_first_trial_and_the_attack(names):
    rule, score = names["typical_wall"], names["score"]
    majorant, wolfe, ours = (
        solve(names["chain"], "barrier", step=step, tolerance=1e-6, **names["chain_start"])
        for step in ("majorant", "wolfe", rule)
    )
    assert ours.replaced == 3 and ours.iterations < min(wolfe.iterations, majorant.iterations / 3)
    equal = steps.Line([-1] * 4)
    assert (steps.exact(equal), -equal.G(0.5), score(rule, equal)) == pytest.approx((0.5, 1.227, 1.36), 2e-3)
    chain, others, drawn = (
        np.mean([score(rule, line) < 1 - 1e-9 for line in lines]) for lines in names["groups"].values()
    )
    assert chain == 0 and 0.22 < others < 0.28 < drawn
    picture = explorers.picture("rule-on-trial", rule)
    assert "is kept" in picture.caption
    for wall, height in enumerate([-2, 0, 0, 0], 1):
        picture.drag(f"y{wall}", wall, height)
    assert "It fails" in picture.caption


def test_the_lemma_step_by_step(names):
    b, decrement = sympy.symbols("b lambda", positive=True)
    alpha, r = 1 / (1 + b), lambda t: (t - sympy.log(1 + t)) / t**2
    difference = -(decrement**2) * alpha + decrement**2 * alpha**2 * r(-alpha * b) + decrement**2 * r(b)
    assert sympy.simplify(difference) == 0
    rng = np.random.default_rng(15)
    for line in names["groups"]["Random lines"]:
        fall, most = max(0, -line.y.min()), line.decrement_squared**0.5
        speed = rng.uniform(min(fall, most), most)
        gain = most**2 * names["ell"](speed) / speed**2
        assert -line.G(1 / (1 + speed)) >= gain * (1 - 1e-9) and gain >= names["ell"](most) * (1 - 1e-9)
        assert 1 / (1 + most) <= names["norm_rule"](3)(line) * (1 + 1e-12) <= 1 / (1 + fall) * (1 + 1e-9)
        assert line.slope(1 / (1 + fall)) <= 1e-9 * most**2  # the lowest point is never inside the band
    scores = np.array(
        [names["score"](names["norm_rule"](4), line) for line in names["groups"]["Random lines"]]
    )
    assert scores.min() == pytest.approx(1) and np.sum(scores < 1 + 1e-9) > 30


def test_few_walls_leave_little_between_the_rules(names):
    qp, start = planar.example("edge"), [3.2, 0.108]
    rules = "majorant", "exact", names["rules"]["mine"]
    counts = [solve(qp, "barrier", step=rule, x0=start).iterations for rule in rules]
    assert max(counts) < 2 * min(counts)


def test_the_aims():
    u = sympy.Symbol("u", positive=True)
    for psi, stated in (
        (u**2, (u + 1 / u) / 2),
        (sympy.log(u), u - u * sympy.log(u)),
        (u + sympy.log(u), u * (2 - sympy.log(u)) / (u + 1)),
    ):
        assert sympy.simplify(u + (psi.subs(u, 1) - psi) / psi.diff(u) - stated) == 0
    logarithm = {"ln u": (np.log, np.reciprocal)}
    assert "ln u: 0.614" in explorers.picture("aims", logarithm).caption
    assert "ln u: −" in explorers.picture("aims", logarithm, theta=0.64).caption


def test_the_directions(names):
    for pairs in names["measured"].values():
        slope, _ = np.polyfit(*np.log(pairs).T, 1)
        assert 1.8 < slope < 2.2
    u = np.array([1.2, 0.9, 0.7])
    for function, derivative in names["directions"].values():
        move = (function(np.ones(3)) - function(u)) / derivative(u)
        assert proximity(u, 1, psi=(function, derivative)) == pytest.approx(np.linalg.norm(move / u**0.5) / 2)
    square = names["directions"]["u²"]
    assert proximity([1.1, 0.9], 1, 2) == pytest.approx(4 * proximity([1.1, 0.9], 1, psi=square))
    assert 1 < max(after / before**2 for before, after in names["measured"]["u²"]) < 4
    target, gentle, *bold = (dict(zip(names["directions"], row[2:], strict=True)) for row in names["rows"])
    assert len(set(target.values())) == 1 and "inaccurate" in target["u"]
    assert np.ptp(list(gentle.values())) <= 1
    assert all(row["u"] - row["ln u"] in (1, 2) and row["u²"] > 1.5 * row["u"] for row in bold)


def test_the_directions_on_twenty_problems(names):
    best = dict(zip(names["directions"], np.min(names["path_totals"], axis=0)[1:].astype(int), strict=True))
    assert says(f"saves {1 - best['ln u'] / best['u']:.0%} of") and says(
        f"{best['ln u']} against {best['u']}"
    )
    assert 1 < best["mine"] / best["u"] < 1.1


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("psi", [(np.exp, np.exp), (np.tanh, lambda u: 1 / np.cosh(u) ** 2)])
def test_bold_cuts_reach_where_a_direction_breaks(psi):
    result = solve(papers.random_standard(10, 20, 1), "central-path", psi=psi, theta=0.99, mu0=1)
    assert result.status == "bad-direction"


def test_the_race_and_its_report(names, tmp_path):
    assert (np.diff(np.reshape([run["iterations"] for run in names["tuning"].records()], (5, 4))) < 0).all()
    total = {label: count for label, solved, count, _ in names["totals"] if solved == 6}
    replaced = {label: count for label, *_, count in names["totals"]}
    assert says(f"in {total['one-line']} Newton steps in all. Wolfe's search took {total['wolfe']},")
    assert says(f"majorant {total['majorant']},") and says(f"simplified form, {total['tight-majorant']}.")
    assert says(f"the exact step {total['exact']},")
    assert total["typical wall"] < total["wolfe"] and replaced["one-line"] == 0
    assert replaced["typical wall"] / total["typical wall"] == pytest.approx(0.5, abs=0.03)

    folder = tmp_path / "project"
    assert names["export"](folder) == ["comparison.pdf", "runs.csv", "summary.tex"]
    assert (folder / "comparison.pdf").read_bytes().startswith(b"%PDF")
    assert len(list(csv.DictReader((folder / "runs.csv").read_text("utf-8").splitlines()))) == 42
    rows = papers.reproduce("chaghoub", "I", max_n=4, step={"mine": names["rules"]["mine"]})
    assert (rows[-1].label, rows[-1].status) == ("mine", "optimal")


def test_a_cut_asks_an_active_slack_to_fall_fast():
    qp = planar.example("vertex")
    for sigma in (0.1, 0.01):
        _, line = newton_line(qp, path_point(qp, 1e-4).x, sigma * 1e-4)
        assert -line.y.min() == pytest.approx(1 / sigma - 1, rel=0.02)
