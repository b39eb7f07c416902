"""Lessons 00 to 02: the pentagon's lowest point, its dual bound, a wall's price, and the walls' pushes."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from qpkit import QP, path_point, planar, solve
from qpkit._numerics.checks import ProblemError, Vector, check_name
from qpkit.explorers import _region as region
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._words import listed, number, numbers
from qpkit.figures import Canvas, Panel, Pen

_ACROSS, _UP = (-0.6, 5.0), (-0.6, 3.6)
_WALL = 2  # wall 3, which holds the optimum


@cache
def _plane() -> planar.Plane:
    return planar.Plane(planar.example("edge"))


def _balanced(z3: float) -> Vector:
    """Where the ball rests if wall 3 alone pushes, with this strength."""
    plane = _plane()
    return np.linalg.solve(plane.qp.Q, z3 * plane.A[_WALL] - plane.qp.c)


def _walls(pen: Pen) -> None:
    region.draw_region(pen, _plane())
    region.number_walls(pen, _plane())


def _contours(levels: Any = None) -> Vector:
    qp = _plane().qp
    return region.level_curves(lambda x: region.quadratic(qp.Q, qp.c, x), (_ACROSS, _UP), levels)


def _walls_and_bowl(pen: Pen) -> None:
    _walls(pen)
    pen.points("contour", _contours(), label="a contour of q")
    pen.points("bowl", _balanced(0))


def _panel(title: str, scenery: Any = _walls_and_bowl) -> Panel:
    return Panel(title, "x₁", "x₂", _ACROSS, _UP, scenery=scenery, width=1.3, equal=True)


def find_the_lowest(*, x1: float = 1.5, x2: float = 0.6) -> Explorer:
    plane, walls = _plane(), np.arange(5)

    def draw(canvas: Canvas, x1: float, x2: float) -> str:
        height, s = plane.qp.objective([x1, x2]), plane.A @ [x1, x2] - plane.b
        left, right = canvas.panels(
            _panel("The bowl from above"),
            Panel("The slacks", "wall", "slack", (-0.6, 4.6), (-4, 12), names=tuple("12345"), width=0.7),
            legend={"point": "your point", "measured": "its contour", "bowl": "bottom of the bowl"},
        )
        left.points("measured", _contours([height]), linewidth=1.6)
        left.handle("point", x1, x2, lambda x1, x2: {"x1": x1, "x2": x2})
        behind = s < -1e-9
        right.horizontal("guide", 0)
        right.bars("bar", walls, np.where(behind, 0, s), label="slack")
        right.bars("bad-bar", walls, np.where(behind, s, 0), label="negative slack")
        words = f"At x = {numbers([x1, x2])} the height is q = {height:.2f}.".replace("-", "−")
        if behind.any():
            words += f"\n{WARNING}Not allowed: the point is behind wall {listed(walls[behind] + 1)}."
        return words

    alt = "A pentagon over the contours of a bowl whose bottom is outside it, and a point's five slacks."
    controls = {"x1": slider("x₁", x1, -0.5, 4.9), "x2": slider("x₂", x2, -0.5, 3.5)}
    return Explorer("find-the-lowest", alt, controls, draw)


def three_centres() -> Explorer:
    plane, etas = _plane(), {"Strong": 20.0, "Middling": 2.0, "Weak": 0.4}
    frame = (-0.5, 4.4), (-0.5, 3.3)
    path = [path_point(plane.qp, eta).x for eta in np.logspace(2.2, -2, 30)]

    def draw(canvas: Canvas) -> str:
        titles = (f"{word} push: η = {eta:g}" for word, eta in etas.items())
        pens = canvas.panels(
            *(Panel(title, "", "", *frame, scenery=_walls, equal=True, axes=False) for title in titles),
            legend={
                "contour": "contours",
                "target": "centre",
                "central-path": "the centres for every η",
                "optimum": "optimum",
            },
        )
        heights = []
        for pen, eta in zip(pens, etas.values(), strict=True):
            x = path_point(plane.qp, eta).x
            pen.points("contour", region.barrier_curves(plane, eta, x))
            pen.points("central-path", path)
            pen.points("optimum", plane.optimum, markersize=13)
            pen.points("target", x)
            heights.append(f"{plane.qp.objective(x):.1f}".replace("-", "−"))
        return f"At the three centres q is {', '.join(heights)}. At the optimum it is −21.5."

    alt = "The pentagon three times. As the push weakens, the centre moves from the middle to the optimum."
    return Explorer("three-centres", alt, {}, draw)


def dual_bound(*, z3: float = 2.0) -> Explorer:
    plane, pushes = _plane(), np.linspace(0, 2.6, 53)
    best, origin, per_unit = plane.qp.objective(plane.optimum), _balanced(0), _balanced(1) - _balanced(0)

    def bound(z3: float) -> float:
        x = _balanced(z3)
        return float(plane.b[_WALL] * z3 - x @ plane.qp.Q @ x / 2)

    def scenery(pen: Pen) -> None:
        pen.horizontal("bound", best)
        pen.text("q*", 2.5, best, "right", "bottom")
        pen.line("measured", pushes, [bound(each) for each in pushes])

    def pushed_to(*x: float) -> dict[str, float]:
        return {"z3": float((x - origin) @ per_unit / (per_unit @ per_unit))}

    def draw(canvas: Canvas, z3: float) -> str:
        if z3 < 0:
            raise ProblemError(f"z3 is {z3:g}, but a wall cannot pull. The bound needs z₃ ≥ 0.")
        x = _balanced(z3)
        left, right = canvas.panels(
            _panel("Where the forces balance"),
            Panel("The lower bound", "push z₃", "value", (0, 2.6), (-23.6, -21), scenery=scenery),
            legend={
                "point": "x",
                "ray": "x for every z₃",
                "bowl": "bottom of the bowl",
                "optimum": "optimum",
                "measured": "bound",
            },
        )
        left.points("ray", [origin, _balanced(pushes[-1])], label="x for every z₃")
        left.points("optimum", plane.optimum)
        left.handle("point", x[0], x[1], pushed_to)
        right.handle("push", z3, bound(z3), lambda z3, _: {"z3": z3}, along="x")
        place = "outside" if (plane.A @ x - plane.b).min() < -1e-9 else "feasible"
        return f"The forces balance at {numbers(x)}, which is {place}. So q* ≥ −{-bound(z3):.4g}."

    alt = "As wall 3 pushes harder, the lower bound rises to touch the optimal value, and then falls."
    return Explorer("dual-bound", alt, {"z3": slider("push z₃", z3, 0.0, 2.6)}, draw)


def price(*, move: float = 0.8) -> Explorer:
    plane, moves = _plane(), np.linspace(-1, 1.5, 21)
    qp, first = plane.qp, solve(plane.qp, tolerance=1e-11)
    assert first.multipliers is not None
    z3, contours = first.multipliers.inequality[_WALL], _contours()

    def problem(move: float) -> QP:
        return qp.replace(h=qp.h - move * (np.arange(5) == _WALL))

    def moved(move: float) -> Any:
        return solve(problem(move), tolerance=1e-11)

    def before(pen: Pen) -> None:
        pen.points("bowl", _balanced(0))
        pen.points("idle-wall", region.wall_ends(plane)[_WALL])

    def scenery(pen: Pen) -> None:
        pen.line("tangent", moves, z3 * moves, linewidth=2.2)
        pen.line("measured", moves, [moved(each).objective - first.objective for each in moves])

    def draw(canvas: Canvas, move: float) -> str:
        result, total = moved(move), -plane.b[_WALL] - move
        if result.status != "optimal":
            raise ProblemError(f"With wall 3 moved by {move:g}, the problem is {result.status}.")
        cost = round(result.objective - first.objective, 8)
        left, right = canvas.panels(
            _panel("Wall 3 moves", before),
            Panel("What that costs", "move t", "rise in q*", (-1, 1.5), (-1.1, 2.4), scenery=scenery),
            legend={
                "idle-wall": "old wall",
                "push": "moved wall",
                "optimum": "new optimum",
                "bowl": "bottom of the bowl",
                "measured": "true cost",
                "tangent": "z₃t",
            },
        )
        region.draw_region(left, planar.Plane(problem(move)))
        left.points("contour", contours, label="a contour of q")
        left.line("push", _ACROSS, total - np.array(_ACROSS))
        left.points("optimum", result.x)
        left.handle("wall", total - 1, 1, lambda *x: {"move": -plane.b[_WALL] - sum(x)}, style="push")
        right.handle("point", move, cost, lambda move, _: {"move": move}, along="x")
        return f"q* changes by {number(cost)}. The multiplier predicts z₃t = {number(z3 * move)}."

    alt = "Moving wall 3 inwards raises the optimal value along a curve whose tangent has the slope z₃."
    return Explorer("price", alt, {"move": slider("move t", move, -1.0, 1.5)}, draw)


def guesses(tried: Iterable[tuple[Vector, str]]) -> Explorer:
    """`tried` holds each guess's point, and its verdict."""
    looks = {"outside": "replaced", "a wall pulls": "sample", "optimal": "optimum"}
    marks = [(x, looks[check_name("verdict", verdict, looks)]) for x, verdict in tried]
    plane, across, up = _plane(), (-4.6, 6.0), (-0.7, 5.5)

    def draw(canvas: Canvas) -> str:
        (pen,) = canvas.panels(
            _panel("The point that each guess gives", _walls)._replace(xlim=across, ylim=up),
            legend={name: verdict for verdict, name in looks.items()} | {"idle-wall": "a wall, continued"},
        )
        for normal, side in zip(plane.A, plane.b, strict=True):
            foot, along = side * normal / (normal @ normal), 9 * normal[::-1] * [1, -1]
            pen.points("idle-wall", [foot - along, foot + along])
        for x, name in marks:
            pen.points(name, x)
        hidden = [numbers(x) for x, _ in marks if not (across[0] < x[0] < across[1] and up[0] < x[1] < up[1])]
        return f"Beyond the frame: {listed(hidden)}." if hidden else ""

    alt = "The pentagon's walls, continued as lines, with a mark for the point that each guess gives."
    return Explorer("guesses", alt, {}, draw)


def pushes(*, eta: float = 1.0) -> Explorer:
    plane, slacks = _plane(), np.logspace(-4, 1, 120)

    def draw(canvas: Canvas, eta: float) -> str:
        x = path_point(plane.qp, eta).x
        s = plane.A @ x - plane.b
        z, top = eta / s, max(2.2, 1.15 * eta / s.min())
        left, right = canvas.panels(
            _panel("The centre", _walls)._replace(width=1.0),
            Panel("Each wall's slack and push", "slack s", "push z", (-0.2, 7.6), (-0.04 * top, top)),
            legend={"target": "centre", "optimum": "optimum", "push": "sz = η", "note": "sz = 0"},
        )
        left.points("optimum", plane.optimum)
        left.line("target", *x, markersize=10)
        right.line("note", [0, 0, 7.6], [top, 0, 0], linewidth=2)
        right.line("push", slacks, np.minimum(eta / slacks, 9 * top))
        for wall in range(5):
            right.line("point", s[wall], z[wall], markersize=9, label=f"wall {wall + 1}")
            # Walls 1 and 4 have nearly the same slack, so their numbers go on different sides.
            side = "right" if wall == 0 else "left"
            right.text(str(wall + 1), s[wall], z[wall] + 0.02 * top, side, "bottom")
        return f"Slacks {numbers(s)}.\nPushes {numbers(z)}."

    alt = "The centre in the pentagon, and the five walls' slacks and pushes on the curve sz = η."
    return Explorer("pushes", alt, {"eta": log_slider("barrier parameter η", eta, 0.005, 10.0)}, draw)


PICTURES = {
    "find-the-lowest": find_the_lowest,
    "three-centres": three_centres,
    "dual-bound": dual_bound,
    "price": price,
    "guesses": guesses,
    "pushes": pushes,
}
