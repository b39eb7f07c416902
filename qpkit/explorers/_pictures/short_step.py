"""Lesson 08's small cases: one product, two products, and the two scaled steps."""

import numpy as np

from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._products import neighbourhood
from qpkit.explorers._words import number
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.methods.proximity import proximity


def _box(pen: Pen, name: str, left: float, right: float, low: float, high: float) -> None:
    pen.fill(name, [left, right, right, left], [low, low, high, high])


def one_product(*, x: float = 2.0, mu: float = 1.0) -> Explorer:
    """One primal-dual step on min ½x² + x with x ≥ 0, where z = x + 1."""
    across = np.geomspace(0.02, 3.6, 120)

    def draw(canvas: Canvas, x: float, mu: float) -> str:
        z = x + 1
        change, exact = (mu - x * z) / (x + z), (np.sqrt(1 + 4 * mu) - 1) / 2
        new, barrier = x + change, x - (z - mu / x) / (1 + mu / x**2)
        left, right = canvas.panels(
            Panel("Where the line meets the curve", "x", "z", (-0.9, 3.6), (-0.2, 4.4)),
            Panel("The product is an area", "x", "z", (0, 3.6), (0, 4.4)),
            legend={
                "central-path": "xz = μ",
                "ray": "z = x + 1",
                "target": "the goal",
                "step": "primal-dual step",
                "replaced": "barrier's full step",
                "neighbourhood": "new product",
                "bracket": "the rest of each strip",
                "violation": "the shared corner, ΔxΔz",
            },
        )
        left.band("beyond", -1, 0)
        left.line("central-path", across, mu / across)
        left.line("ray", [-1, 4], [0, 5])
        left.points("target", (exact, exact + 1))
        left.arrow("step", (x, z), (new, new + 1))
        left.points("replaced", (barrier, barrier + 1))
        left.handle("point", x, z, lambda x, _: {"x": x}, along="x")
        _box(right, "neighbourhood", 0, new, 0, new + 1)
        _box(right, "bracket", new, x, 0, min(z, new + 1))
        _box(right, "bracket", 0, min(x, new), new + 1, z)
        _box(right, "violation", new, x, new + 1, z)
        right.line("wall", [0, x, x], [z, z, 0])
        right.line("central-path", across, mu / across)
        right.points("sample", (new, new + 1), label="after the step")
        right.text("after", new, new + 1, "right", "top")
        right.handle("corner", x, z, lambda x, _: {"x": x}, along="x")
        return (
            f"The product goes from {number(x * z)} to {number(new * (new + 1))}, which is the target "
            f"{number(mu)} plus ΔxΔz = {number(change**2)}.\n{WARNING * bool(barrier <= 0)}The primal-dual "
            f"step goes to x = {number(new)}, and the barrier's to x = {number(barrier)}."
        )

    controls = {"x": slider("x", x, 0.1, 3.0), "mu": log_slider("target μ", mu, 0.05, 6)}
    alt = "A step along a line towards a hyperbola, and two strips of a rectangle that overlap in a corner."
    return Explorer("one-product", alt, controls, draw)


def two_products(*, first: float = 3.0, second: float = 0.6) -> Explorer:
    """δ for one product, and the neighbourhoods that it makes for two. The target is 1."""
    u = np.geomspace(0.01, 6.5, 160)

    def draw(canvas: Canvas, first: float, second: float) -> str:
        left, right = canvas.panels(
            Panel("One product", "product ÷ target", "δ", (0, 6.5), (0, 2.5)),
            Panel("Two products", "x₁z₁ ÷ μ", "x₂z₂ ÷ μ", (-0.2, 6.5), (-0.2, 6.5)),
            legend={"measured": "δ", "target": "target", "neighbourhood": "δ ≤ ½, 1/√2 and 1"},
        )
        left.line("measured", u, proximity(u[:, None], 1.0))
        left.points("target", (1, 0))
        left.horizontal("guide", float(proximity([first], 1.0)))
        for name, value in (("first", first), ("second", second)):
            height = float(proximity([value], 1.0))
            left.points("sample", (value, height))
            left.text(name, value, height, "left", "top" if name == "first" else "bottom")
        for tau in (1, 0.5**0.5, 0.5):
            right.fill("neighbourhood", *neighbourhood(np.ones(2), [0, 1], tau, power=1.0).T)
        right.horizontal("wall", 0)
        right.vertical("wall", 0)
        right.points("target", (1, 1))
        right.handle("products", first, second, lambda a, b: {"first": a, "second": b})
        return f"δ = {number(proximity([first, second], 1.0))}. No neighbourhood touches an axis."

    controls = {
        "first": log_slider("x₁z₁ ÷ μ", first, 0.05, 6),
        "second": log_slider("x₂z₂ ÷ μ", second, 0.05, 6),
    }
    alt = "δ rises without limit as a product nears zero, so its neighbourhoods keep clear of the axes."
    return Explorer("two-products", alt, controls, draw)


def two_arrows(*, across: float = 0.7, up: float = 0.55) -> Explorer:
    """Lemma 3.1 for n = 2: a fixed sum of length 2, and every way to split it in two."""
    total, turn = np.array([2.0, 0.0]), np.linspace(0, 2 * np.pi, 90)
    bounds = np.array([2, 1, 2**0.5])

    def draw(canvas: Canvas, across: float, up: float) -> str:
        d_x = np.array([across, up])
        product = d_x * (total - d_x)
        sizes = np.array([product.sum(), np.abs(product).max(), np.linalg.norm(product)])
        names = "sum", "largest entry", "length"
        left, right = canvas.panels(
            Panel("Two steps with a fixed sum", "entry 1", "entry 2", (-0.6, 2.6), (-1.5, 1.5), equal=True),
            Panel("Their product, entry by entry", "", "size", (-0.6, 2.6), (-1, 2.6), names=names),
            legend={
                "measured": "dx",
                "second": "dz",
                "step": "their sum",
                "neighbourhood": "dxᵀdz ≥ 0",
                "bound": "Lemma 3.1",
            },
        )
        left.fill("neighbourhood", total[0] / 2 + np.cos(turn), total[1] / 2 + np.sin(turn))
        left.arrow("step", (0, 0), total)
        left.arrow("measured", (0, 0), d_x)
        left.arrow("second", d_x, total)
        left.handle("joint", across, up, lambda a, b: {"across": a, "up": b})
        right.horizontal("guide", 0)
        right.bars("bar", np.arange(3), sizes, 0.5)
        for place, bound in enumerate(bounds):
            right.line("bound", [place - 0.4, place + 0.4], bound)
        words = f"The sum has length 2, so δ = 1. Here dxᵀdz = {number(sizes[0])}."
        return words + f"\n{WARNING}A convex problem never gives such a pair." * bool(sizes[0] < 0)

    controls = {
        "across": slider("dx, entry 1", across, -0.5, 2.5),
        "up": slider("dx, entry 2", up, -1.4, 1.4),
    }
    alt = (
        "Two arrows with a fixed sum. While their joint is in a disc, their product stays under three bounds."
    )
    return Explorer("two-arrows", alt, controls, draw)


PICTURES = {"one-product": one_product, "two-products": two_products, "two-arrows": two_arrows}
