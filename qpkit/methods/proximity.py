"""How far a point is from its target, and the three algorithms that come with a proof (lessons 08 to 10)."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from qpkit._numerics.checks import Vector


class Preset(NamedTuple):
    method: str
    power: float
    theta: Callable[[int, float], float]  # of n, and of max ω₀ / min ω₀
    tau: float
    stop: str


PRESETS = {
    "achache": Preset("central-path", 1, lambda n, _: 1 / (2 * math.sqrt(n)), 1 / math.sqrt(2), "target"),
    "moussaoui-central": Preset(
        "central-path", 2, lambda n, _: 1 / (12 * math.sqrt(2 * n)), 1 / 4, "products"
    ),
    "moussaoui-weighted": Preset(
        "weighted-path", 1.5, lambda n, spread: 1 / (36 * math.sqrt(2 * n) * spread), 1, "target"
    ),
}


def pull(products: Vector, target: Any, power: float) -> Vector:
    """The right-hand side of zΔx + xΔz, from Newton's method on (xz)ᵖ = targetᵖ."""
    return products * ((target / products) ** power - 1) / power


def proximity(products: Any, target: Any, power: float = 1.0) -> Any:
    """δ of the products xz (or of each row of them) from a target μ, or ω².

    One formula gives all three published measures: the length of the scaled right-hand side,
    times ½ for powers up to 1, and times the power above that.
    """
    products = np.asarray(products, dtype=float)
    squares = (pull(products, target, power) ** 2 / products).sum(axis=-1)
    return scaled_length(squares, np.asarray(target).min(), power)


def scaled_length(squares: Any, lowest_target: float, power: float) -> Any:
    """δ from Σ pull²/xz, for a loop that has the pull already."""
    return (power if power > 1 else 0.5) * (squares / lowest_target) ** 0.5


def largest_shrink(products: Vector, target: Vector, power: float, tau: float) -> float:
    """The smallest factor that keeps the point within τ of factor × target: 1 if it is already outside."""

    def excess(factor: float) -> float:
        return float(proximity(products, factor * target, power)) - tau

    if excess(1.0) >= 0:
        return 1.0
    low = 0.5
    while excess(low) < 0:
        low /= 2
    return float(brentq(excess, low, 2 * low, xtol=1e-12 * low))
