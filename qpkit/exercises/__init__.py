"""Instant checks for the lessons' exercises. A wrong answer gets a hint, and never the answer."""

from typing import Any

import numpy as np

from qpkit._numerics.checks import check_name
from qpkit.exercises import _barrier_half, _path_half
from qpkit.exercises._judges import NotAttempted

__all__ = ["EXERCISES", "Feedback", "check"]

_JUDGES = _barrier_half.JUDGES | _path_half.JUDGES
EXERCISES = tuple(_JUDGES)


class Feedback:
    """True only for a correct answer."""

    def __init__(self, correct: bool, message: str) -> None:
        self.correct, self.message = correct, message

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message


def check(exercise: str, answer: Any) -> Feedback:
    """Judge an answer. One that is still `...`, or a function that returns `...`, is not attempted."""
    judge = _JUDGES[check_name("exercise", exercise, _JUDGES)]
    try:
        with np.errstate(all="ignore"):
            hint = judge(answer)
    except NotAttempted:
        return Feedback(False, "Not attempted yet. Replace the ... and run this cell again.")
    except Exception as error:  # a student's code can fail in any way
        hint = f"Trying your answer raised {type(error).__name__}: {error}"
    return Feedback(True, "✓ Correct.") if hint is None else Feedback(False, f"✗ Not yet. {hint}")
