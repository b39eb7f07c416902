"""Gather every lesson's judges and pieces, and put an answer before its judge."""

import importlib
import pkgutil
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from qpkit._numerics.checks import ProblemError, check_name
from qpkit.exercises._calling import Function, Mistake, NotAttempted
from qpkit.exercises._judges import Judge, Trial

JUDGES: dict[str, Judge] = {}
PIECES: dict[str, Function] = {}  # qpkit's own versions, by function name, in the course's order
LESSON_OF: dict[str, str] = {}

for _found in pkgutil.iter_modules([str(Path(__file__).parent)]):
    if _found.name.startswith("_lesson"):
        _lesson = importlib.import_module(f"qpkit.exercises.{_found.name}")
        JUDGES |= _lesson.JUDGES
        PIECES |= {piece.__name__: piece for piece in getattr(_lesson, "PIECES", ())}
        LESSON_OF |= dict.fromkeys(_lesson.JUDGES, _found.name.removeprefix("_lesson"))

EXERCISES = tuple(JUDGES)
_LATEST: dict[str, Any] = {}


class Feedback:
    """True only for a correct answer."""

    def __init__(self, correct: bool, message: str) -> None:
        self.correct, self.message = correct, message

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message


def exercise_of(piece: str) -> str:
    return piece.replace("_", "-")


def feedback_on(exercise: str, answer: Any, seed: int = 0) -> Feedback:
    judge = JUDGES[check_name("exercise", exercise, JUDGES)]
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ProblemError(f"seed is {seed!r}, but must be a whole number, 0 or more.")
    trial = Trial(np.random.default_rng(seed), is_piece=exercise.replace("-", "_") in PIECES)
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            hint = judge(answer, trial)
    except NotAttempted:
        return Feedback(False, "Not attempted yet. Replace the ... and run this cell again.")
    except Mistake as mistake:
        hint = str(mistake)
    except Exception as error:  # an answer can be anything at all
        hint = f"Your answer is not of the kind that the exercise asks for ({type(error).__name__}: {error})."
    return Feedback(True, "✓ Correct.") if hint is None else Feedback(False, f"✗ Not yet. {hint}")


def check(exercise: str, answer: Any, *, seed: int = 0) -> Feedback:
    """Judge an answer. One that still has a `...` in it is not attempted.

    Code is tried on fixed edge cases and on random ones. Another `seed` draws other random cases.
    """
    feedback = feedback_on(exercise, answer, seed)
    _LATEST[exercise] = answer
    return feedback


def mark(exercise: str, *, seed: int = 0) -> None:
    """Raise AssertionError unless the answer last given to `check` or `keep` is right on this seed."""
    if check_name("exercise", exercise, JUDGES) not in _LATEST:
        raise AssertionError(f"No answer to {exercise} has been given.")
    answer = _LATEST[exercise]
    home = str(getattr(answer, "__module__", "")) if callable(answer) else ""
    if home == "my_solver" or home.startswith("qpkit."):
        raise AssertionError(f"The answer to {exercise} was not written in this notebook.")
    if not (feedback := feedback_on(exercise, answer, seed)):
        raise AssertionError(feedback.message)
