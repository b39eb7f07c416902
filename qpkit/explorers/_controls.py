"""Labelled controls. A starting value outside a slider's range widens the range.

A browser snaps every value to the slider's nearest stop, even the first or a typed one, and tells the
kernel. So a slider has stops only if it is asked for them and starts on one.
"""

import math
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from qpkit._numerics.checks import ProblemError, check_number


def _look(label: str) -> dict[str, Any]:
    return {"description": label, "style": {"description_width": "150px"}, "layout": {"width": "400px"}}


def slider(label: str, value: float, low: float, high: float, step: float | None = None) -> Any:
    """A slider for a number, or for a whole number if all four arguments are whole."""
    check_number(label, value, -math.inf)
    ends = {"value": value, "min": min(low, value), "max": max(high, value)}
    if all(isinstance(number, int) for number in (value, low, high, step)):
        return widgets.IntSlider(**ends, step=step, **_look(label))
    if step and abs(math.remainder(value - ends["min"], step)) > 1e-9 * step:
        step = None
    return widgets.FloatSlider(**ends, step=step, readout_format=".3g", **_look(label))


def log_slider(label: str, value: float, low: float, high: float) -> Any:
    """A slider for a positive number that ranges over powers of ten."""
    check_number(label, value)
    low, high = math.log10(min(low, value)), math.log10(max(high, value))
    return widgets.FloatLogSlider(
        value=value, min=low, max=high, step=None, readout_format=".3g", **_look(label)
    )


def choice(label: str, value: Any, options: Any) -> Any:
    """A menu of values, or of a mapping from words to values."""
    named = options if isinstance(options, Mapping) else {str(option): option for option in options}
    if value not in named.values():
        raise ProblemError(f"{label} is {value!r}. Choose from: {', '.join(map(repr, named.values()))}.")
    return widgets.Dropdown(options=list(named.items()), value=value, **_look(label))


def stops(label: str, value: Any, options: Mapping[str, Any]) -> Any:
    """A slider that stops at named values."""
    named = dict(options) | ({} if value in options.values() else {str(value): value})
    return widgets.SelectionSlider(options=list(named.items()), value=value, **_look(label))


def switch(label: str, value: bool) -> Any:
    return widgets.Checkbox(bool(value), **_look(label))


def live_when(control: Any, other: Any, value: Any) -> None:
    """Grey a control out unless another has this value, since it would change nothing."""
    widgets.dlink((other, "value"), (control, "disabled"), lambda now: now != value)


def reading(control: Any) -> str:
    """A control and its value, in words."""
    if isinstance(control, widgets.Checkbox):
        return f"{control.description}: {'on' if control.value else 'off'}"
    shown = control.options[control.index][0] if hasattr(control, "options") else f"{control.value:.4g}"
    return f"{control.description} = {shown}"
