"""Each explorer's update, beside the same picture drawn by plain `interact`."""

import io
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from statistics import median
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.core.pylabtools import print_figure

from benchmarks._timing import print_table, seconds
from qpkit.explorers import Explorer, RerunPanel
from qpkit.figures import Canvas
from tests.lessons import LESSONS, run


def positions(control: Any) -> list[Any]:
    """Eleven moves across the control's whole range."""
    if hasattr(control, "options"):
        return ([value for _, value in control.options] * 11)[:11]
    if isinstance(control.value, bool):
        return [not control.value, control.value] * 5
    values = np.linspace(control.min, control.max, 11)
    if isinstance(control.value, int):
        return (np.unique(values.round().astype(int)).tolist() * 11)[:11]
    return (control.base**values if hasattr(control, "base") else values).tolist()


def update_time(explorer: Explorer, name: str) -> float:
    """Median milliseconds from setting a control to having the new PNG in the widget."""
    control = explorer.controls[name]
    times = [seconds(partial(setattr, control, "value", value)) for value in positions(control)]
    explorer.reset()
    return 1000 * median(times)


def baseline_time(explorer: Explorer, name: str) -> float:
    """The same moves and the same drawing code, with a new pyplot figure each time."""
    control, times, silent = explorer.controls[name], [], io.StringIO()

    def redraw(move: int) -> None:
        figure = plt.figure()
        explorer._paint(Canvas(figure, blit=False))
        print_figure(figure, "png")  # as the inline backend does when `interact` shows a figure
        plt.close(figure)

    with redirect_stdout(silent), redirect_stderr(silent):  # outside a notebook, `interact` prints escapes
        trigger = ipywidgets.interactive(redraw, move=ipywidgets.IntSlider(max=99)).children[0]
    for move, value in enumerate(positions(control), start=1):
        with explorer._holding(), redirect_stdout(silent), redirect_stderr(silent):
            control.value = value
            times.append(seconds(partial(setattr, trigger, "value", move)))
    explorer.reset()
    return 1000 * median(times)


def rows() -> Iterator[list[Any]]:
    for lesson in LESSONS:
        for explorer in run(lesson).explorers:
            if not isinstance(explorer, RerunPanel):
                name = max(explorer.controls, key=partial(update_time, explorer))
                ours, theirs = update_time(explorer, name), baseline_time(explorer, name)
                yield [lesson[:2], explorer.name, name, round(ours), round(theirs), f"{theirs / ours:.1f}"]


if __name__ == "__main__":
    plt.switch_backend("agg")
    print_table(["lesson", "explorer", "slowest control", "ms", "`interact`, ms", "ratio"], rows())
