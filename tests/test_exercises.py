import re

import numpy as np
import pytest
from lessons import LESSONS, cells, execute, run

from qpkit import ProblemError, planar
from qpkit.exercises import EXERCISES, check
from qpkit.steps import Line

A, b = planar.example().inequalities()

# For each exercise, an answer that a student might well give, and words that its hint must have.
WRONG = {
    "objective-by-hand": (-10, "½"),
    "slacks": (lambda x: b - A @ x, "positive inside"),
    "quick-sigma": (0.5, "smaller σ"),
    "convex-range": (2, "t²"),
    "vertex-multipliers": ([-2.25, -1.25], "positive"),
    "kkt-test": (lambda c, x, z: np.allclose(planar.example().Q @ x + c, A.T @ z), "four conditions"),
    "top-corner": ([-2, -16], "both walls"),
    "barrier-in-one-variable": (-2, "outside"),
    "eta-for-accuracy": (5e-7, "bound on x"),
    "first-wall": (lambda s, change: change.argmin() + 1, "its own slack"),
    "just-reaches": (5, "Lower η"),
    "g-by-hand": (-0.75, "κ"),
    "one-wall-step": (0.333, "α̂"),
    "newton-on-g": (lambda y, k, a: a - Line(y, k).slope(a) / (k + y @ y), "taken at α"),
    "long-step": ([1, 1], "no minimiser"),
    "majorant-by-hand": ([1 / 26, 25 - np.log(26)], "root"),
    "majorant-curve": (lambda y, a: -a * (np.hypot(*y) + y @ y) - np.log(1 + a * np.hypot(*y)), "sign"),
    "majorant-is-exact": ([-1, -1], "equality"),
    "matched-by-hand": ([0.575, 2.353], "S²/N"),
    "safeguard": (lambda y, kappa, a: a > 0 and (1 + a * y > 0).all(), "negative too"),
    "true-minorant": ([0.5, 0.4, 0.1], "under max y"),
    "tight-by-hand": (0.667, "κ = 0"),
    "own-rule": (lambda line: 1.0, "replaced"),
    "narrow-bracket": ([-5, -1], "min y and max y"),
    "gamma-and-beta": ([-0.1886, 0.5657], "n − 1"),
    "entropy-by-hand": ([4, 4], "equal a"),
    "zeta2-step": (lambda y, s: 1 / (s + np.linalg.norm(y) - y.sum()) - 1 / np.linalg.norm(y), "the n"),
    "g1-above": ([0.1, 1], "which weight"),
    "proximity-by-hand": (1.5, "½"),
    "short-step-count": (369, "bound"),
    "delta-after-a-cut": (lambda n, theta: np.sqrt(n) * theta / 2, "1 − θ"),
    "boldest-theta": (0.5, "higher"),
    "newtons-aim": (0.1, "p = 1"),
    "halving-count": (5, "target"),
    "darvay": (lambda products, mu: np.sqrt(mu) - np.sqrt(products), "ψ′"),
    "quick-tau": (0.25, "wider"),
    "omega-by-hand": ([4, 36], "root"),
    "weighted-count": (lambda w, eps: np.log(len(w) / eps) * 36 * np.sqrt(2 * len(w)), "twice over"),
    "bend-the-path": ([20, 1, 1, 1, 1], "light wall"),
    "recover-epsilon": ([0.9**103, 0.9**102], "not on μ"),
    "count-formula": (lambda n, mu, theta, eps: np.ceil(np.log(n * mu / eps) / theta), "approximation"),
    "majorant-wins": ([100, 0.5], "‖y‖ small"),
    "mehrotra-sigma": ([0.2, 0.4], "cube"),
    "fraction-to-boundary": (lambda s, ds, z, dz: 0.995 / max(0.995, *(-ds / s)), "s and z"),
    "infeasibility-certificate": ([1, 1, 1], "Aᵀz = 0"),
    "two-assets": ([0.667, 0.333], "variance"),
    "least-squares": (lambda M, v: (M.T @ M, -M.T @ v), "½"),
    "simplex-projection": (lambda v: v.clip(0) / v.clip(0).sum(), "nearest"),
}


def asked(text):
    return re.findall(r'check\(\s*"([\w-]+)"', text)


def test_every_exercise_is_set_once_and_has_a_wrong_answer_here():
    in_lessons = [
        name for lesson in LESSONS for cell in cells(lesson, "code") for name in asked(cell["source"])
    ]
    assert sorted(in_lessons) == sorted(EXERCISES) == sorted(WRONG) and len(EXERCISES) >= 40


@pytest.mark.parametrize("lesson", LESSONS)
def test_worked_solutions_pass_and_untouched_exercises_wait(lesson):
    starters = [cell["source"] for cell in cells(lesson, "code") if asked(cell["source"])]
    folded = [cell["source"] for cell in cells(lesson, "markdown") if "<summary>Solution" in cell["source"]]
    assert len(starters) >= 3
    for starter, solution in zip(starters, folded, strict=True):
        code = re.search(r"```python\n(.*?)```", solution, re.DOTALL)[1]
        assert asked(code) == asked(starter)
        assert repr(execute(starter, dict(run(lesson).names))).startswith("Not attempted")
        feedback = execute(code, dict(run(lesson).names))
        assert feedback.correct, f"{asked(code)}: {feedback}"


@pytest.mark.parametrize("name", WRONG)
def test_a_plausible_wrong_answer_gets_its_hint(name):
    answer, words = WRONG[name]
    feedback = check(name, answer)
    assert not feedback and words in feedback.message


@pytest.mark.parametrize("answer", ["three", np.nan, [], [[1, 2], [3]], {}, lambda *_: 1 / 0, -1e300])
def test_nonsense_is_rejected_and_never_raised(answer):
    assert [name for name in EXERCISES if check(name, answer)] == []


def test_an_unknown_exercise_is_an_error():
    with pytest.raises(ProblemError, match="Choose from: objective-by-hand"):
        check("objective", 1)
