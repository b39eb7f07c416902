"""The three kinds of exercise. A judge returns a hint, or None for a correct answer."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any, TypeAlias

import numpy as np

from qpkit._numerics.checks import as_vector

Judge: TypeAlias = Callable[[Any], str | None]


class NotAttempted(Exception):
    pass


def attempted(answer: Any) -> Any:
    parts = answer if isinstance(answer, list | tuple) else [answer]
    if any(part is ... or part is None for part in parts):
        raise NotAttempted
    return answer


def _flat(value: Any) -> Any:
    parts = value if isinstance(value, list | tuple) else [value]
    return np.concatenate([np.zeros(0), *(np.ravel(np.asarray(part, dtype=float)) for part in parts)])


def _agree(first: Any, second: Any, tolerance: float) -> bool:
    first, second = _flat(first), _flat(second)
    floor = 1e-3 * tolerance * np.abs(second[np.isfinite(second)]).max(initial=1e-9)
    return first.shape == second.shape and bool(np.allclose(first, second, tolerance, floor))


def pencil(right: Any, hint: str, slips: Mapping[Any, str] | None = None, tolerance: float = 5e-3) -> Judge:
    """Numbers, to about three digits. `slips` maps the likely wrong answers to their own hints."""

    def judge(answer: Any) -> str | None:
        if _flat(attempted(answer)).size != np.size(right):
            return f"Give {np.size(right)} number{'s' * (np.size(right) > 1)}."
        if _agree(answer, right, tolerance):
            return None
        return next((why for slip, why in (slips or {}).items() if _agree(answer, slip, tolerance)), hint)

    return judge


def code(
    right: Callable[..., Any], cases: Iterable[tuple[Any, ...]], hint: str, tolerance: float = 1e-5
) -> Judge:
    """A function. Each case is its arguments, and lists among them are passed as arrays."""

    def judge(function: Any) -> str | None:
        if not callable(attempted(function)):
            return "Pass the function itself, without calling it."
        for case in cases:
            arguments = [np.array(each, dtype=float) if isinstance(each, list) else each for each in case]
            found = attempted(function(*deepcopy(arguments)))
            if not _agree(found, right(*arguments), tolerance):
                shown = ", ".join(map(str, case))
                return f"For ({shown}) yours gives {_flat(found).round(4).tolist()}. {hint}"
        return None

    return judge


def search(fault: Callable[[Any], str | None], size: int | None = None) -> Judge:
    """Any numbers with a property. `fault` gets them as a vector, and says what they lack."""
    return lambda answer: fault(as_vector("your answer", attempted(answer), size, "as the exercise says"))
