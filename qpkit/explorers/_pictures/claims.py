"""Lesson 11: the papers' claims under test."""

from typing import Any

import numpy as np

from qpkit import papers, steps
from qpkit._numerics.checks import Vector
from qpkit.explorers._controls import log_slider, slider
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._words import number
from qpkit.figures import Canvas, Panel, Pen
from qpkit.figures.styles import distinct_styles
from qpkit.methods import solve
from qpkit.methods.proximity import proximity
from qpkit.table import Table


def _least_weight(y: float) -> float:
    """The least τ for which the minorant's step goes downhill, with one wall and κ = 0."""
    line, taus = steps.Line([y]), np.linspace(0, 1, 401)
    alphas = taus / (y - y * y) - 1 / y
    good = taus[(alphas > 0) & (line.G(alphas) < 0)]
    return float(good.min(initial=1.0))


def one_wall_claims(*, y: float = 0.5, tau: float = 0.25) -> Explorer:
    """Leulmi's Lemma 3.1 and Theorem 3.1 on every line with one wall."""
    ys = np.linspace(-2.5, 0.9, 120)
    edge = [_least_weight(each) for each in ys]

    def scenery(pen: Pen) -> None:
        pen.between("violation", ys, 0, edge, label="Theorem 3.1 fails")
        pen.band("shade", 0, 0.9, label="Lemma 3.1 fails")
        pen.text("Theorem 3.1 fails", -0.9, 0.08)
        pen.text("both hold", -1.7, 0.75)
        pen.text("Lemma 3.1", 0.45, 0.95)
        pen.text("fails", 0.45, 0.87)
        pen.text("both fail", 0.45, 0.06)

    def draw(canvas: Canvas, y: float, tau: float) -> str:
        y = y if abs(y) > 0.01 else 0.01  # φ = N/S has no value at y = 0
        line = steps.Line([y])
        step, best = steps.minorant(line, tau), 1 / (1 - y)
        reach = min(max(2.4 * best, 1.15 * step), 1.1 * line.alpha_hat)
        across = min(-0.3 * best, 1.25 * max(step, -3 * best)), reach
        dip = -float(line.G(best))
        landing = float(line.G(step))
        height = np.clip(1.3 * landing, 1.5 * dip, 8 * dip)
        depth = np.clip(1.2 * float(line.minorant(step, tau)), -8 * dip, -1.5 * dip)
        plane, curves = canvas.panels(
            Panel("Every line with one wall", "y", "minorant weight τ", (-2.5, 0.9), (0, 1), scenery=scenery),
            Panel("The line that you chose", "step length α", "G(α)", across, (depth, height)),
            legend={"G": "G", "minorant": "Leulmi's curve", "replaced": "where its step lands on G"},
        )
        plane.handle("line", y, tau, lambda y, tau: {"y": y, "tau": tau}, label="y and τ")
        alphas = np.linspace(*across, 300)
        curves.band("beyond", line.alpha_hat, np.inf, label="beyond the wall")
        curves.horizontal("guide", 0)
        curves.vertical("guide", 0)
        for name, values in (("G", line.G(alphas)), ("minorant", line.minorant(alphas, tau))):
            curves.line(name, alphas, np.minimum(values, 5 * height))
        curves.line("replaced", step, landing, markersize=11)
        return (
            f"For α > 0 the curve is {'above' if y > 0 else 'below'} G. Its step is {number(step)}, where "
            f"G = {number(landing)}: the barrier function {'falls' if landing < 0 else 'does not fall'}."
        )

    alt = (
        "A map of where the lemma and the theorem fail for one wall, beside G and Leulmi's curve on one line."
    )
    controls = {
        "y": slider("y", y, -2.5, 0.9, 0.01),
        "tau": slider("minorant weight τ", tau, 0.01, 0.99, 0.01),
    }
    return Explorer("one-wall-claims", alt, controls, draw)


def raised_weights(*, weight: float = 0.1) -> Explorer:
    """Souli and Leulmi's inequality (7), term by term, for y = (½, −½) and ρ = (1, weight)."""

    def draw(canvas: Canvas, weight: float) -> str:
        alphas = np.linspace(0, 1.5, 100)
        away, towards = -np.log1p(alphas / 2), -np.log1p(-alphas / 2)
        pens = canvas.panels(
            Panel("The wall that we approach", "step length α", "its term", (0, 1.5), (-0.7, 1.4)),
            Panel("Both walls together", "step length α", "the barrier part", (0, 1.5), (-0.7, 1.4)),
            legend={"G": "in G", "G1": "in G₁, with the weight raised to 1", "violation": "G₁ above G"},
        )
        for pen, other in zip(pens, (0 * away, away), strict=True):
            pen.horizontal("guide", 0)
            pen.between("violation", alphas, other + weight * towards, other + towards)
            pen.line("G", alphas, other + weight * towards)
            pen.line("G1", alphas, other + towards)
        in_G, in_G1 = -np.log(1.5) + weight * np.log(2), -np.log(1.5) + np.log(2)
        return f"At α = 1 the barrier part is {number(in_G)} in G, and {number(in_G1)} in G₁."

    alt = "Raising the weight of a wall that we approach lifts its term, so G₁ lies above G."
    return Explorer(
        "raised-weights", alt, {"weight": slider("second weight ρ₂", weight, 0.05, 1, 0.05)}, draw
    )


def lemma_constant() -> Explorer:
    """δ₊/δ² for the thesis's Lemma 2.4: as stated, as proved, as repaired, and on real steps."""
    rng, found = np.random.default_rng(0), []
    for seed in range(120):
        products = np.exp(rng.normal(size=4) * rng.uniform(0.01, 0.09))
        qp = papers.random_standard(2, 4, seed)
        qp = qp.replace(c=qp.c + products - 1)  # so that x = e, z = products is feasible
        start: dict[str, Any] = {"x0": np.ones(4), "y0": np.zeros(2), "z0": products, "mu0": 1}
        run = solve(qp, "central-path", power=2, theta=1e-12, damping=False, max_iterations=1, **start)
        before, after = proximity(run.trace.products, 1.0, 2)
        found += [(before, after / before**2)] * int(before <= 0.25)

    def draw(canvas: Canvas) -> str:
        (pen,) = canvas.panels(
            Panel("The thesis's Lemma 2.4", "δ before the step", "δ₊ / δ²", (0, 0.25), (0, 1.45))
        )
        deltas = np.linspace(0, 0.25, 20)
        lowest = np.sqrt(1 - deltas**2 / 16)
        factor = 1 / lowest + 1 / lowest**3
        for name, height, words in (
            ("second", 5 / 8 * factor, "what the printed proof gives"),
            ("bound", 1 + 0 * factor, "what the lemma states"),
            ("fourth", (0.1423 + 1 / 8) * factor, "what the repaired proof gives"),
        ):
            pen.line(name, deltas, height, label=words)
            pen.text(words, 0.005, height[0] + 0.01, "left", "bottom", name)
        pen.points("point", found, markersize=5, label="a real step")
        pen.text("real steps", 0.005, 0.33, "left", style="point")
        worst = max(ratio for _, ratio in found)
        return f"Over {len(found)} full steps on random problems, δ₊/δ² is at most {worst:.2f}."

    alt = "From the top: the printed proof's bound, the stated one, the repaired one, and real steps."
    return Explorer("lemma-constant", alt, {}, draw)


def _counts(table: Table) -> dict[str, Vector]:
    """Each method's steps on each problem, and ∞ for a run that is not optimal."""
    counts: dict[str, list[float]] = {}
    for row in table.records():
        counts.setdefault(row["method"], []).append(
            row["iterations"] if row["status"] == "optimal" else np.inf
        )
    return {method: np.array(each, dtype=float) for method, each in counts.items()}


def head_to_head(table: Table, baseline: str, *methods: str) -> Explorer:
    """Each method's count against the baseline's, from a table of `compare`."""
    counts, rows = _counts(table), table.records()
    limits = 0.8 * min(row["iterations"] for row in rows), 1.3 * max(row["iterations"] for row in rows)

    def draw(canvas: Canvas) -> str:
        pens = canvas.panels(
            *(
                Panel(each, f"steps with {baseline}", f"steps with {each}", limits, limits, "xy")
                for each in methods
            ),
            legend={"point": "a run", "replaced": "over half of its steps replaced", "bound": "a tie"},
        )
        for pen, method in zip(pens, methods, strict=True):
            rescued = np.array(
                [2 * row["replaced"] > row["iterations"] for row in rows if row["method"] == method]
            )
            finished = np.isfinite(counts[method])
            pen.line("bound", limits, limits)
            pen.text("slower", 1.1 * limits[0], 0.7 * limits[1], "left")
            pen.text("faster", 0.9 * limits[1], 1.3 * limits[0], "right")
            for name, kept in (("point", ~rescued), ("replaced", rescued)):
                pen.line(
                    name, counts[baseline][kept & finished], counts[method][kept & finished], markersize=6
                )
            pen.line(
                "point", counts[baseline][~finished], 0.94 * limits[1], marker="^", label="did not finish"
            )
        wins = (f"{each} {np.sum(counts[each] < counts[baseline])}" for each in methods)
        return f"Wins out of {counts[baseline].size}: {', '.join(wins)}. A triangle did not finish."

    return Explorer(
        "head-to-head", "Each rule's counts against the baseline's, with the line of a tie.", {}, draw
    )


def building_a_profile(table: Table, *, factor: float = 1.5) -> Explorer:
    """The ratios to the best count, beside the performance profile that counts them."""
    counts = _counts(table)
    best = np.min(list(counts.values()), axis=0)
    ratios = {method: np.where(np.isfinite(each), each, np.nan) / best for method, each in counts.items()}
    most = 1.3 * max(2.0, *(np.nanmax(each, initial=1) for each in ratios.values()))
    styles, factors = distinct_styles(counts), np.geomspace(1, most, 300)

    def draw(canvas: Canvas, factor: float) -> str:
        across, label = (0.95, most), "steps ÷ the best rule's"
        dots, profile = canvas.panels(
            Panel(
                "One dot for each run",
                "",
                label,
                (-0.5, len(counts) - 0.5),
                across,
                "y",
                names=tuple(counts),
                width=1.2,
            ),
            Panel("The performance profile", "factor", "share of runs within it", across, (0, 1.04), "x"),
            legend={styles[method]: method for method in counts},
        )
        dots.between("bracket", [-1, len(counts)], 0.95, factor, label="within the factor")
        profile.vertical("guide", factor)
        for index, (method, each) in enumerate(ratios.items()):
            dots.dot(
                styles[method], index + np.linspace(-0.3, 0.3, each.size), each, size=5, markeredgewidth=0
            )
            if failed := np.isnan(each).sum():
                dots.text(f"{failed} did not finish", index, most / 1.03, "center", "top", styles[method])
            profile.line(styles[method], factors, np.mean(each <= factors[:, None], axis=1))
            profile.dot(styles[method], factor, np.mean(each <= factor))
        dots.handle("factor", -0.42, factor, lambda _, y: {"factor": y}, along="y", label="the factor")
        within = (f"{method} {np.sum(each <= factor)}" for method, each in ratios.items())
        return f"Runs within a factor {number(factor)} of the best, out of {best.size}: {', '.join(within)}."

    alt = (
        "Each run's ratio to the best count, and the share of each rule's runs that lie under a given ratio."
    )
    return Explorer("building-a-profile", alt, {"factor": log_slider("factor", factor, 1, most)}, draw)


PICTURES = {
    "one-wall-claims": one_wall_claims,
    "raised-weights": raised_weights,
    "lemma-constant": lemma_constant,
    "head-to-head": head_to_head,
    "building-a-profile": building_a_profile,
}
