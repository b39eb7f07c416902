"""The lemmas of lessons 08 to 10: each bound over real steps, and the sums that fix θ."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from qpkit._numerics.checks import Vector, check_name
from qpkit.explorers._controls import choice, slider
from qpkit.explorers._explorer import WARNING, Explorer
from qpkit.explorers._pictures.path_evidence import ALGORITHMS, evidence
from qpkit.explorers._words import listed
from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen


class _Claim(NamedTuple):
    """`measured` is at most `bound` of `given` (at least, for a floor), wherever `given` is under `end`."""

    title: str
    measured: str
    bound: Callable[[Vector], Vector]
    end: float
    given: str = "delta"
    floor: bool = False
    log: str = ""


_LABELS = {
    "delta": "δ before the step",
    "inner": "dxᵀdz",
    "largest": "largest |dx dz|",
    "length": "‖dx dz‖",
    "kept": "least of x₊/x and z₊/z",
    "lowest": "least √(product ÷ target)",
    "after": "δ after the step",
    "excess": "gap − sum of targets",
    "next": "δ after the next cut",
    "promised": "the bound, from δ₊, θ and n",
    "spread": "spread σ",
    "squaring": "δ₊ ÷ δ²",
    "cost": "rise in δ ÷ size of the cut",
}


def after_step(algorithm: str, delta: Any) -> Any:
    """The bound on δ₊: Achache and Goutali's Lemma 3.4, and the thesis's Lemmas 2.4 and 3.4."""
    s = np.sqrt(1 - (delta / ALGORITHMS[algorithm][1]) ** 2)
    if algorithm == "achache":
        return delta**2 / (2**0.5 * s)
    return delta**2 * (
        5 / 8 * (1 / s + 1 / s**3) if algorithm == "thesis 2" else 5 / 9 * (1 / s**2 + 1 / (1 + s))
    )


def after_cut(algorithm: str, after: Any, theta: Any, n: Any, spread: Any = 1.0) -> Any:
    """The bound on δ after a cut: Lemma 3.5, and the thesis's Theorems 2.6 and 3.6."""
    if algorithm == "achache":
        return np.sqrt((1 - theta) * after**2 + theta**2 * (n + 1) / (4 * (1 - theta)) + theta / 2)
    rate = 2 / np.sqrt(1 - theta) if algorithm == "thesis 2" else 3 * spread / (1 - theta)
    return after + np.sqrt(2 * n) * theta * rate


def _lemmas(algorithm: str) -> dict[str, list[_Claim]]:
    end = ALGORITHMS[algorithm][1]
    titles, inner, length, excess, numbers = {
        "achache": (("2δ²", "δ²", "√2 δ²", "2δ²"), 2, 2**0.5, 2, "3.1 3.3 3.4 3.6 3.5"),
        "thesis 2": (("δ²/8", "δ²/16", "δ²/8", "5δ²/8"), 1 / 8, 1 / 8, 5 / 8, "2.1 2.2 2.4 2.5 2.6"),
        "thesis 3": (("2δ²/9", "δ²/9", "2δ²/9", "5δ²/9"), 2 / 9, 2 / 9, 5 / 9, "3.1 3.2 3.4 3.5 3.6"),
    }[algorithm]
    claims = [
        [
            _Claim(f"The sum: {titles[0]}", "inner", lambda d: inner * d**2, end),
            _Claim(f"The largest: {titles[1]}", "largest", lambda d: (d / end) ** 2, end),
            _Claim(f"The length: {titles[2]}", "length", lambda d: length * d**2, end),
        ],
        [
            _Claim(f"No step fails while δ < {end:g}", "kept", lambda d: 0 * d, end, floor=True),
            _Claim(
                "The floor under the products",
                "lowest",
                lambda d: np.sqrt(1 - (d / end) ** 2),
                end,
                floor=True,
            ),
        ],
        [_Claim("A step squares δ", "after", lambda d: after_step(algorithm, d), 0.98 * end, log="xy")],
        [_Claim(f"The gap's excess: {titles[3]}", "excess", lambda d: excess * d**2, end)],
        [_Claim("What a cut does to δ", "next", lambda bound: bound, end / 2 + 0.5, "promised")],
    ]
    return {
        f"{algorithm.split()[0]} {number}": each for number, each in zip(numbers.split(), claims, strict=True)
    }


_LEMMAS = {name: (algorithm, each) for algorithm in ALGORITHMS for name, each in _lemmas(algorithm).items()}
_THRESHOLDS = {"achache": 0.5**0.5, "thesis 2": 0.25, "thesis 3": 1.0}


# The thesis's Lemma 3.4 and Theorem 3.6, rearranged so that only the spread is left in their bounds.
_BY_SPREAD = [
    _Claim(
        "A step is no worse as σ grows",
        "squaring",
        lambda s: 0 * s + after_step("thesis 3", 1.0),
        3.0,
        "spread",
    ),
    _Claim("A cut costs more as σ grows", "cost", lambda s: 3 * s, 3.0, "spread"),
]


def _steps(newton_step: Callable[..., Any], algorithm: str) -> dict[str, Vector]:
    """The evidence, and what follows from it for the steps that start under the threshold."""
    steps = evidence(newton_step, algorithm)
    delta, after, theta, n = (steps[name] for name in ("delta", "after", "theta", "n"))
    close = np.where(delta <= _THRESHOLDS[algorithm], 1.0, np.nan)
    return steps | {
        "promised": close * after_cut(algorithm, after, theta, n, steps["spread"]),
        "squaring": close * after / np.where(delta > 1e-4, delta, np.nan) ** 2,
        "cost": close * (steps["next"] - after) * (1 - theta) / (np.sqrt(2 * n) * theta),
    }


def _hollow_dots(pen: Pen, across: Vector, up: Vector) -> None:
    pen.line("sample", across, up, markersize=3.5, markeredgewidth=0.6)


def _sharper_dropped_term(pens: list[Pen], steps: Mapping[str, Vector]) -> None:
    delta = np.linspace(0, 4, 60)
    pens[0].line("second", delta, delta**2 / 16)
    pens[2].line("second", delta, 2**0.5 * delta**2 / 16)


def _without_the_surplus(pens: list[Pen], steps: Mapping[str, Vector]) -> None:
    safe = steps["delta"] < 4
    _hollow_dots(pens[1], steps["delta"][safe], steps["unlifted"][safe])


def _sharper_square(pens: list[Pen], steps: Mapping[str, Vector]) -> None:
    (pen,), close = pens, np.array([0.01, 0.25])
    pen.line("second", close, 0.54 * close**2)
    pen.line("note", pen.limits[0], pen.limits[0])
    pen.text("no gain: δ₊ = δ", 0.07, 0.11, "center", "bottom")


def _dropped_terms_alone(pens: list[Pen], steps: Mapping[str, Vector]) -> None:
    safe = steps["delta"] < 4
    _hollow_dots(pens[0], steps["delta"][safe], steps["inner"][safe])


def _without_rounding(pens: list[Pen], steps: Mapping[str, Vector]) -> None:
    share = np.sqrt((steps["n"] + 5 / 8 * steps["delta"] ** 2) / (2 * steps["n"]))
    _hollow_dots(pens[0], steps["after"] + share * (steps["promised"] - steps["after"]), steps["next"])


# What each proof of the thesis's chapter 2 leaves out or rounds up: its style, its words, and how to draw it.
_ASIDES = {
    "thesis 2.1": ("second", "before rounding up to ⅛", _sharper_dropped_term),
    "thesis 2.2": ("sample", "without the surplus", _without_the_surplus),
    "thesis 2.4": ("second", "0.54 δ², from step 5", _sharper_square),
    "thesis 2.5": ("sample", "the dropped terms alone", _dropped_terms_alone),
    "thesis 2.6": ("sample", "without rounding up to 2n", _without_rounding),
}


def _panel(claim: _Claim) -> Panel:
    right = claim.end * (2.5 if claim.measured == "kept" else 1.0)
    limits: tuple[tuple[float, float], tuple[float, float]]
    if claim.given == "spread":
        limits = (1.0, right), (0.0, 1.15 * float(claim.bound(np.array(right))))
    elif claim.log:
        limits = (0.01 * right, right), (1e-6 * right, 10 * right)
    elif claim.floor:
        limits = (0, right), (-0.6, 1.2) if claim.measured == "kept" else (0, 1.5)
    else:
        top = float(claim.bound(np.array(right)))
        limits = (0, right), (-0.04 * top, top)
    return Panel(claim.title, _LABELS[claim.given], _LABELS[claim.measured], limits[0], limits[1], claim.log)


def _excused(claim: _Claim, measured: Vector) -> Any:
    """Against the spread, a step that starts above the threshold has no measurement."""
    return np.isnan(measured) & (claim.given == "spread")


def _draw_claim(pen: Pen, claim: _Claim, steps: Mapping[str, Vector]) -> tuple[int, int, float]:
    """Returns the number of steps that the claim covers, how many break it, and their largest share of it."""
    panel, given, measured = _panel(claim), steps[claim.given], steps[claim.measured]
    grid = np.linspace(panel.xlim[0] ** 0.5, claim.end**0.5, 120).clip(0) ** 2
    grid = np.minimum(grid, claim.end)
    pen.between("violation", grid, claim.bound(grid).clip(*panel.ylim), panel.ylim[not claim.floor])
    shown = (given <= panel.xlim[1]) & (given >= panel.xlim[0])
    pen.line("point", given[shown], measured[shown], markersize=4.5, label="a real step")
    pen.line("bound", grid, claim.bound(grid))
    covered = (given < claim.end) & (given > 1e-4) & ~_excused(claim, measured)
    bound, measured = claim.bound(given[covered]), measured[covered]
    holds = measured >= bound - 1e-12 if claim.floor else measured <= bound * (1 + 1e-9)
    return int(covered.sum()), int((~holds).sum()), np.nan if claim.floor else float((measured / bound).max())


def _draw_claims(canvas: Canvas, claims: list[_Claim], steps: Mapping[str, Vector], name: str) -> str:
    legend = {"point": "a real step", "bound": "the bound", "violation": "ruled out by the proof"}
    if name in _ASIDES:
        legend[_ASIDES[name][0]] = _ASIDES[name][1]
    pens = canvas.panels(*map(_panel, claims), legend=legend)
    covered, broken, shares = zip(*map(_draw_claim, pens, claims, [steps] * 3), strict=False)
    if name in _ASIDES:
        _ASIDES[name][2](pens, steps)
    words = f"Of the {covered[0]} steps that the bound covers, {max(broken) or 'none'} are in the red."
    if not claims[0].floor:
        words += f" The closest come to {listed(f'{share:.0%}' for share in shares)} of it."
    return WARNING * any(broken) + words


def lemma(name: str, newton_step: Callable[..., Any]) -> Explorer:
    """A lemma, such as "achache 3.1" or "thesis 2.4", over steps that `newton_step` takes."""
    algorithm, claims = _LEMMAS[check_name("lemma", name, _LEMMAS)]

    def draw(canvas: Canvas) -> str:
        return _draw_claims(canvas, claims, _steps(newton_step, algorithm), name)

    alt = "Dots for hundreds of real Newton steps, all on the allowed side of a lemma's bound."
    return Explorer(f"lemma-{name.replace(' ', '-')}", alt, {}, draw)


def weighted_lemmas(newton_step: Callable[..., Any]) -> Explorer:
    """The thesis's chapter 3 over real steps: its two beats against the spread, or any one lemma."""
    menu = {
        "a step and a cut, against σ": "spread",
        "Lemma 3.1: the dropped term": "thesis 3.1",
        "Lemmas 3.2 and 3.3: safety": "thesis 3.2",
        "Lemma 3.4: a step": "thesis 3.4",
        "Lemma 3.5: the gap": "thesis 3.5",
        "Theorem 3.6: a cut": "thesis 3.6",
    }

    def draw(canvas: Canvas, name: str) -> str:
        claims = _BY_SPREAD if name == "spread" else _LEMMAS[name][1]
        return _draw_claims(canvas, claims, _steps(newton_step, "thesis 3"), name)

    alt = "Real steps square δ equally well at every spread, while the cost of a cut rises with the spread."
    return Explorer("weighted-lemmas", alt, {"name": choice("show", "spread", menu)}, draw)


def budget(algorithm: str, *, k: float | None = None, n: int = 2) -> Explorer:
    """What a step leaves and what a cut adds, against the threshold, as the constant K in θ changes."""
    tau = _THRESHOLDS[check_name("algorithm", algorithm, _THRESHOLDS)]
    printed, low, high, root, formula = {
        "achache": (2.0, 1.0, 5.0, 1, "1/(K√n)"),
        "thesis 2": (12.0, 6.0, 20.0, 2, "1/(K√(2n))"),
        "thesis 3": (36.0, 12.0, 60.0, 2, "1/(K√(2n) σ)"),
    }[algorithm]
    left_over, grid = after_step(algorithm, tau), np.linspace(low, high, 400)

    def total(k: Any, n: int) -> Any:
        return after_cut(algorithm, left_over, 1 / (k * np.sqrt(root * n)), n)

    def draw(canvas: Canvas, k: float, n: int) -> str:
        limits = (0.75 * tau, 1.2 * tau) if algorithm == "thesis 3" else (0, 1.7 * tau)
        (pen,) = canvas.panels(
            Panel(
                f"The worst case, with θ = {formula}", "K", "δ after a step and a cut", (low, high), limits
            ),
            legend={
                "neighbourhood": "left by the step",
                "bracket": "added by the cut",
                "bound": "threshold τ",
            },
        )
        totals, now = total(grid, n), float(total(k, n))
        pen.between("neighbourhood", grid, 0, left_over)
        pen.between("bracket", grid, left_over, totals)
        pen.line("second", grid, totals)
        pen.horizontal("bound", tau)
        pen.line("ray", k, [0, now])
        pen.handle("k", k, min(now, limits[1]), lambda k, _: {"k": k}, along="x")
        verdict = "is within" if now <= tau else "is more than"
        return (
            f"{WARNING * (now > tau)}With K = {k:.3g}: {left_over:.4f} + {now - left_over:.4f} = {now:.4f}, "
            f"which {verdict} τ = {tau:.4g}."
        )

    controls = {
        "k": slider("constant K", printed if k is None else k, low, high),
        "n": slider("n", n, 2, 100, 1),
    }
    alt = (
        "The cost of a cut, stacked on what a step leaves, falls under the threshold as the constant K grows."
    )
    return Explorer("budget", alt, controls, draw)


PICTURES = {"path-lemma": lemma, "weighted-lemmas": weighted_lemmas, "path-budget": budget}
