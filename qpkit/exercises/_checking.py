"""Gather every lesson's judges and pieces, and put an answer before its judge."""

import importlib
import pkgutil
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from qpkit._numerics.checks import check_name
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


def check(exercise: str, answer: Any, *, seed: int = 0) -> Feedback:
    """Judge an answer. One that still has a `...` in it is not attempted.

    Code is tried on fixed edge cases and on random ones. Another `seed` draws other random cases.
    """
    judge = JUDGES[check_name("exercise", exercise, JUDGES)]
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
