"""Answers that a student might give in lesson 00."""

import numpy as np

from qpkit import planar

A, b = planar.example("edge").inequalities()


def wall_by_wall(x):
    return [x[0], x[1], 5 - x[0] - x[1], x[0] - 2 * x[1] + 4, 11 - 3 * x[0] + x[1]]


RIGHT = {
    "objective-by-hand": [-14, [-14.0]],
    "slacks": [lambda x: A @ x - b, wall_by_wall],
    "quick-sigma": [0.01, 0.05],
}
WRONG = {
    "objective-by-hand": [(-10, "½"), (-13, "all four entries"), (-5, "alone"), (3, "separately")],
    "slacks": [
        (lambda x: b - A @ x, "reversed"),
        (lambda x: A @ x + b, "added b"),
        (lambda x: A @ x, "Ax alone"),
        (lambda x: np.abs(A @ x - b), "is expected"),
    ],
    "quick-sigma": [(0.3, "11 steps"), (2, "between 0 and 1"), (0, "between 0 and 1")],
}
