"""The plane: a feasible region, level curves over it, and a Newton ray in it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from contourpy import contour_generator

from qpkit._numerics.checks import Vector
from qpkit.figures.canvas import Panel
from qpkit.figures.pen import Pen
from qpkit.planar import Plane

_GAP = np.full((1, 2), np.nan)
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_OUTWARD = np.r_[np.linspace(0, 0.95, 26) ** 2, 1 - np.logspace(-1.2, -9, 12)]


def subscript(letter: str, index: int) -> str:
    """x₁ for index 0: pictures count from 1, as the formulas do."""
    return letter + str(index + 1).translate(_LOWERED)


def joined(curves: Any) -> Vector:
    """Several curves as one, with gaps between them, which is far quicker to draw."""
    return np.vstack([_GAP, *(part for curve in curves for part in (curve, _GAP))])


def region_panel(plane: Plane, title: str, scenery: Callable[[Pen], None], width: float = 1.0) -> Panel:
    (left, right), (bottom, top) = plane.limits
    across, up = (subscript("x", index) for index in plane.variables)
    return Panel(title, across, up, (left, right), (bottom, top), scenery=scenery, width=width)


def draw_region(pen: Pen, plane: Plane) -> None:
    pen.fill("region", *plane.polygon.T)
    pen.points("wall", joined(wall_ends(plane).values()))


def wall_ends(plane: Plane) -> dict[int, Vector]:
    """The ends of each inequality that forms a side of the drawn region."""
    lengths = np.linalg.norm(plane.A, axis=1)
    touching = np.abs(plane.polygon @ plane.A.T - plane.b) < 1e-9 * lengths * np.ptp(plane.polygon)
    return {row: plane.polygon[on] for row, on in enumerate(touching.T) if on.sum() >= 2}


def number_walls(pen: Pen, plane: Plane) -> None:
    spans = np.ptp(plane.limits, axis=1)
    for row, ends in wall_ends(plane).items():
        outward = -plane.A[row] * spans
        pen.text(
            str(row + 1),
            *(0.35 * ends[0] + 0.65 * ends[-1] + 0.05 * spans * outward / np.linalg.norm(outward)),
        )


def quadratic(Q: Any, c: Any, points: Vector) -> Vector:
    return ((0.5 * points @ Q + c) * points).sum(axis=-1)


def level_curves(function: Callable[[Vector], Vector], limits: Any, levels: Any = None) -> Vector:
    """Of any function of rows (x, y), across a window. By default they share its area evenly."""
    grid = np.stack(np.meshgrid(*(np.linspace(low, high, 70) for low, high in limits)), axis=-1)
    values = function(grid)
    if levels is None:
        levels = np.quantile(values, [0.01, 0.05, 0.13, 0.25, 0.4, 0.55, 0.7, 0.83, 0.94])
    generator = contour_generator(grid[..., 0], grid[..., 1], values)
    return joined(curve for level in levels for curve in generator.lines(level))


def barrier_curves(plane: Plane, rho: Any, centre: Vector) -> Vector:
    """Level curves of q − Σρᵢ ln sᵢ. They hug the walls, so they are traced outward from the minimiser."""
    corners = plane.polygon
    shares = np.linspace(0, 1, max(4, 180 // len(corners)))[:, None]
    rim = np.vstack(
        [a + shares * (b - a) for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True)]
    )
    points = centre + _OUTWARD[:, None, None] * (rim - centre)
    objective = quadratic(plane.qp.Q, plane.qp.c, points)
    values = objective - (rho * np.log(np.maximum(points @ plane.A.T - plane.b, 1e-300))).sum(axis=-1)
    values -= values[0]
    unit, curves = np.mean(rho) + 0.12 * np.ptp(objective), []
    for level in unit * np.array([0.03, 0.13, 0.35, 0.7, 1.2, 1.9, 2.8, 4.0, 5.6]):
        after, rays = (values < level).sum(axis=0).clip(1, len(values) - 1), np.arange(len(rim))
        low, high = values[after - 1, rays], values[after, rays]
        share = ((level - low) / np.maximum(high - low, 1e-300)).clip(0, 1)[:, None]
        curves.append((1 - share) * points[after - 1, rays] + share * points[after, rays])
    return joined(curves)


def draw_ray(pen: Pen, plane: Plane, u: Vector, d: Vector, alpha_hat: float) -> None:
    """The ray as far as the wall, and the full Newton step along it."""
    across = 3 * np.ptp(plane.limits) / max(float(np.abs(d).max()), 1e-300)
    pen.points("ray", [u, u + min(alpha_hat, across) * d])
    pen.arrow("step" if alpha_hat > 1 else "failure", u, u + min(1.0, across) * d)
    pen.points("point", u)
