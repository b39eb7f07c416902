"""Real Newton steps on small seeded problems, measured as the path methods' lemmas measure them."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from qpkit._numerics.checks import Vector
from qpkit.methods.proximity import proximity, pull

# The power, and the δ under which a full step is proved safe.
ALGORITHMS = {"achache": (1.0, 1.0), "thesis 2": (2.0, 4.0), "thesis 3": (1.5, 3.0)}
_RUNS, _STEPS = 150, 3


def _run(newton_step: Callable[..., Any], power: float, seed: int) -> Iterator[dict[str, float]]:
    rng, n = np.random.default_rng(seed), (2, 2, 3, 5, 8)[seed % 5]
    B, A, y = rng.normal(size=(seed % 3, n)), rng.normal(size=(n // 2, n)), np.zeros(n // 2)
    weighted = power == 1.5
    target = np.geomspace(1, rng.uniform(1, 3) ** 2 if weighted else 1, n)
    boldness = rng.uniform() ** 2
    x = np.exp(rng.normal(size=n))
    z = target * np.exp((boldness + 2 * boldness**2) * rng.normal(size=n)) / x
    problem = B.T @ B, z - B.T @ B @ x, A, A @ x
    for _ in range(_STEPS):
        dx, dy, dz = newton_step(problem, x, y, z, pull(x * z, target, power))
        dropped, new = dx * dz / target.min(), (x + dx) * (z + dz)
        kept, theta = 1 + min((dx / x).min(), (dz / z).min()), 0.9 * rng.uniform() * boldness**0.5
        next_target = target * (1 - theta) ** (2 if weighted else 1)
        safe = new if kept > 0 else np.full(n, np.nan)
        yield {
            "delta": proximity(x * z, target, power),
            "inner": dropped.sum(),
            "largest": np.abs(dropped).max(),
            "length": float(np.linalg.norm(dropped)),
            "kept": kept,
            "lowest": np.sqrt(safe / target).min(),
            "unlifted": np.sqrt(np.maximum(1 + dx * dz / target, 0)).min(),
            "after": proximity(safe, target, power),
            "excess": (new.sum() - target.sum()) / target.min(),
            "next": proximity(safe, next_target, power),
            "theta": theta,
            "n": n,
            "spread": np.sqrt(target.max() / target.min()),
        }
        if kept <= 0:
            return
        x, y, z, target = x + dx, y + dy, z + dz, next_target


@lru_cache(maxsize=6)
def evidence(newton_step: Callable[..., Any], algorithm: str) -> dict[str, Vector]:
    """One entry for each step. Starts and cuts range from timid to reckless, to reach every δ."""
    steps = [step for seed in range(_RUNS) for step in _run(newton_step, ALGORITHMS[algorithm][0], seed)]
    return {name: np.array([step[name] for step in steps]) for name in steps[0]}
