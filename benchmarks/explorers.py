"""Each explorer's update, beside the same picture drawn by plain `interact`: python -m benchmarks.explorers"""

from collections.abc import Iterator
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


def compare(explorer: Explorer, name: str) -> tuple[float, float]:
    """Median milliseconds for a move of one control: ours, then the baseline's."""
    control = explorer.controls[name]

    def redraw(move: int) -> None:
        figure = plt.figure()
        explorer._paint(Canvas(figure, blit=False))
        print_figure(figure, "png")  # as the inline backend does when `interact` shows a figure
        plt.close(figure)

    plain = ipywidgets.interactive(redraw, move=ipywidgets.IntSlider(max=99))
    ours, theirs, moves = [], [], positions(control)
    for value in moves:
        ours.append(seconds(lambda value=value: setattr(control, "value", value)))
    for move, value in enumerate(moves, start=1):
        with explorer._holding():
            control.value = value
        theirs.append(seconds(lambda move=move: setattr(plain.children[0], "value", move)))
    explorer.reset()
    return 1000 * median(ours), 1000 * median(theirs)


def rows() -> Iterator[list[Any]]:
    for lesson in LESSONS:
        for explorer in run(lesson).explorers:
            if not isinstance(explorer, RerunPanel):
                times = {name: compare(explorer, name) for name in explorer.controls}
                name = max(times, key=lambda name: times[name][0])
                ours, theirs = times[name]
                yield [lesson[:2], explorer.name, name, round(ours), round(theirs), f"{theirs / ours:.1f}"]


if __name__ == "__main__":
    plt.switch_backend("agg")
    print_table(["lesson", "explorer", "slowest control", "ms", "`interact`, ms", "ratio"], rows())
