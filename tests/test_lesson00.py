"""What lesson 00 says, and what its pictures show."""

import re

import numpy as np
import pytest
from lessons import LESSONS, cells, run

from qpkit import explorers, solve


def test_the_optimum_is_neither_a_corner_nor_nearest_to_the_bottom():
    names = run("00-start-here").names
    Q, c, A, b, x = *(names[letter] for letter in "QcAb"), names["result"].x
    assert A @ x - b == pytest.approx([3, 2, 0, 3, 4], abs=1e-6)
    bottom = np.linalg.solve(Q, -c)
    assert bottom == pytest.approx([4.25, 2.25])
    nearest = solve(names["pentagon"].replace(Q=np.eye(2), c=-bottom)).x
    assert nearest == pytest.approx([3.5, 1.5], abs=1e-6)


def test_a_dragged_point_gives_its_height_and_the_walls_that_it_has_crossed():
    picture = explorers.picture("find-the-lowest")
    picture.drag("point", 3, 2)
    assert "q = −21.50" in picture.caption and "behind" not in picture.caption
    picture.drag("point", 4.5, 1)
    assert "behind wall 3 and 5" in picture.caption


def test_the_run_first_moves_away_from_wall_2_and_not_towards_the_star():
    pentagon = run("00-start-here").names["pentagon"]
    start, first = solve(pentagon, "barrier", x0=[3.2, 0.108], eta0=20, sigma=0.3, step="exact").trace.x[:2]
    assert first[1] > 5 * start[1] and first[0] < 2.8


@pytest.mark.parametrize("sigma", [0.3, 0.1, 0.05, 0.01])
def test_the_animation_counts_steps_as_the_exercise_does(sigma):
    names = run("00-start-here").names
    steps = explorers.barrier_run(names["pentagon"], sigma=sigma).controls["step"].max
    assert bool(names["check"]("quick-sigma", sigma)) == (steps <= 7)


def test_the_map_links_to_every_other_lesson():
    text = "".join(cell["source"] for cell in cells("00-start-here", "markdown"))
    linked = set(re.findall(r"\| \[.*?\]\((\d\d-.*?)\.ipynb\)", text))
    assert len(linked) == 15 and linked >= {name for name in LESSONS if name[:2].isdigit()} - {
        "00-start-here"
    }
