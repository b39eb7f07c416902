"""Every lesson's exercises, against the answers in tests/answers/."""

import importlib
import pkgutil

import answers
import numpy as np
import pytest

from qpkit import ProblemError
from qpkit.exercises import EXERCISES, _calling, check

MODULES = {
    found.name: importlib.import_module(f"answers.{found.name}")
    for found in pkgutil.iter_modules(answers.__path__)
}


def listed(table):
    return [
        pytest.param(name, entry, id=f"{lesson}-{name}-{k}")
        for lesson, module in MODULES.items()
        for name, entries in getattr(module, table).items()
        for k, entry in enumerate(entries)
    ]


@pytest.mark.parametrize(("name", "answer"), listed("RIGHT"))
def test_a_right_answer_passes_whatever_the_seed(name, answer):
    for seed in (0, 1):
        feedback = check(name, answer, seed=seed)
        assert feedback, feedback


@pytest.mark.parametrize(("name", "entry"), listed("WRONG"))
def test_a_plausible_wrong_answer_gets_its_hint(name, entry, monkeypatch):
    answer, words = entry
    if "never ends" in words:
        monkeypatch.setattr(_calling, "PATIENCE", 0.3)
    feedback = check(name, answer)
    assert not feedback and words in feedback.message, feedback


@pytest.mark.parametrize("answer", ["three", np.nan, [], [[1, 2], [3]], {}, lambda *_: 1 / 0, -1e300])
def test_nonsense_is_rejected_and_never_raised(answer):
    assert [name for name in EXERCISES if check(name, answer)] == []


def test_an_unknown_exercise_is_an_error():
    with pytest.raises(ProblemError, match="Choose from: "):
        check("objective", 1)
