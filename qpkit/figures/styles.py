"""One colour and one line style for each thing, throughout. The colours are Okabe and Ito's."""

from typing import Any

from qpkit._numerics.checks import check_name

BLACK, GREY, PALE = "#1a1a1a", "#767676", "#c9cdd2"
ORANGE, SKY, GREEN, YELLOW = "#e69f00", "#56b4e9", "#009e73", "#f0e442"
BLUE, RED, PINK = "#0072b2", "#d55e00", "#cc79a7"


def _curve(color: str, linestyle: str = "-", linewidth: float = 2.0) -> dict[str, Any]:
    return {"color": color, "linestyle": linestyle, "linewidth": linewidth}


def _mark(color: str, marker: str, size: float = 8, edge: str | None = None) -> dict[str, Any]:
    look = {"marker": marker, "markersize": size, "markeredgecolor": edge or color}
    return {"color": color, "linestyle": "none", **look}


_LINES: dict[str, dict[str, Any]] = {
    # G, its bounds, and the rules that come from them
    "G": _curve(BLACK, "-", 2.6),
    "exact": _curve(BLACK),
    "majorant": _curve(RED, "--"),
    "tight-majorant": _curve(ORANGE),
    "minorant": _curve(BLUE, "--"),
    "matched": _curve(BLUE, ":"),
    "tight-minorant": _curve(SKY),
    "family": _curve(PINK, "-", 3.2),
    "model": _curve(GREY, "-."),
    "armijo": _curve(GREY, "-."),
    "wolfe": _curve(GREEN, "-."),
    "yours": _curve(PINK, "-", 2.6),
    "G1": _curve(GREEN),
    "two-log": _curve(BLUE),
    "norm-minorant": _curve(PINK),
    "zeta": _curve(BLUE, ":"),
    "zeta2": _curve(PINK, ":"),
    # the five methods
    "mehrotra": _curve(BLACK),
    "barrier": _curve(ORANGE),
    "weighted-barrier": _curve(BLUE, "--"),
    "central-path": _curve(GREEN),
    "weighted-path": _curve(PINK),
    # the plane, and a run in it
    "contour": _curve("#9aa3ad", "-", 0.9),
    "wall": _curve(GREY, "-", 1.5),
    "active": _curve(ORANGE, "-", 4.5),
    "ray": _curve(BLACK, ":", 1.3),
    "step": _curve(BLACK, "-", 1.8),
    "predictor": _curve(ORANGE, "--"),
    "failure": _curve(RED, "-", 2.2),
    "iterates": _curve(BLUE, "-", 1.3) | {"marker": "o", "markersize": 4},
    "point": _mark(BLUE, "o", 8, "white"),
    "target": _mark(GREEN, "D", 8, "white"),
    "optimum": _mark(YELLOW, "*", 19, BLACK),
    "replaced": _mark(RED, "x", 7) | {"markeredgewidth": 1.8},
    "sample": _mark("white", "o", 6, BLACK),
    # histories
    "measured": _curve(BLUE),
    "second": _curve(ORANGE),
    "third": _curve(PINK),
    "bound": _curve(BLACK, "--", 1.4),
    "guide": _curve(PALE, "-", 1.0),
}
AREAS: dict[str, dict[str, Any]] = {
    "region": {"facecolor": "#edf3f8"},
    "beyond": {"facecolor": "#e4e4e4"},
    "violation": {"facecolor": RED, "alpha": 0.28},
    "bracket": {"facecolor": YELLOW, "alpha": 0.3},
    "neighbourhood": {"facecolor": GREEN, "alpha": 0.22},
    "bar": {"facecolor": BLUE},
    "second-bar": {"facecolor": ORANGE},
}


def style(name: str, **changes: Any) -> dict[str, Any]:
    """matplotlib's keywords for one of the course's lines: `ax.plot(x, y, **style("majorant"))`."""
    return _LINES[check_name("style", name, _LINES)] | changes


def area(name: str, **changes: Any) -> dict[str, Any]:
    return {"linewidth": 0} | AREAS[check_name("area style", name, AREAS)] | changes
