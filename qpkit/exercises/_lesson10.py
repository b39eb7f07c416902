"""The answers to lesson 10. Reading on spoils them."""

import numpy as np

from qpkit import planar
from qpkit._numerics.checks import Vector
from qpkit.exercises._judges import Judge, code, pencil, search
from qpkit.methods.paths import path_point
from qpkit.methods.proximity import PRESETS

_STANDARD = planar.example("standard")


def _hugs_the_left_wall(weights: Vector) -> str | None:
    x = path_point(_STANDARD, 10, weights / weights.mean()).x
    return None if x[0] < 1 else f"That point has x₁ = {x[0]:.2f}. A light wall lets the path come close."


def _weighted_count(omega: Vector, epsilon: float) -> float:
    theta = PRESETS["moussaoui-weighted"].theta(omega.size, omega.max() / omega.min())
    return float(np.ceil(np.log(epsilon / omega.size / omega.max() ** 2) / (2 * np.log1p(-theta))))


JUDGES: dict[str, Judge] = {
    "omega-by-hand": pencil(
        [2, 6], "The path needs xz = ω².", {(4, 36): "Those are the products. ω is their root."}
    ),
    "weighted-count": code(
        _weighted_count,
        [([1, 1], 0.01), ([1, 2, 3, 4], 0.5)],
        "ω shrinks by 1 − θ, so the target ω² shrinks twice over. Round up.",
    ),
    "bend-the-path": search(_hugs_the_left_wall, 5),
}
