"""One loop for the central path and the weighted paths (lessons 08 to 10).

Each step shrinks a target t for the products xz, then takes one Newton step on (xz)ᵖ = tᵖ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from qpkit._numerics.checks import ProblemError, Vector, as_positive_vector, check_name, check_number
from qpkit._numerics.diagnosis import Diagnosis, Finding
from qpkit._numerics.form import SlackForm
from qpkit._numerics.kkt import NewtonSystem
from qpkit._numerics.primal_dual import Point, rough_start
from qpkit._numerics.verdict import LOST_PRECISION, failure, judge, out_of_steps
from qpkit.methods.mehrotra import mehrotra
from qpkit.methods.paths import centre, given_start
from qpkit.methods.proximity import PRESETS, largest_shrink, pull, scaled_length
from qpkit.result import Result, Status, Trace

_OMEGA0: dict[str, Callable[[Vector], Vector]] = {
    "uniform": lambda products: np.full(products.size, 0.5**0.5),
    "start": np.sqrt,
    "normalised": lambda products: products / (2**0.5 * products.max()),
}


@dataclass(kw_only=True)
class PathOptions:
    """The options of both methods. Whatever is left as None comes from the preset, or from the defaults."""

    preset: str | None = None
    power: Any = None
    theta: Any = None
    tau: Any = None
    damping: Any = None
    stop: Any = None
    residuals: bool = True
    x0: Any = None
    y0: Any = None
    z0: Any = None
    tolerance: float = 1e-8
    max_iterations: int = 100_000

    def complete(self, method: str) -> None:
        defaults = {
            "power": 1 if method == "central-path" else 1.5,
            "theta": "auto",
            "damping": 0.95,
            "stop": "gap",
        }
        if self.preset is not None:
            names = [name for name, preset in PRESETS.items() if preset.method == method]
            preset = PRESETS[check_name(f"preset of {method}", self.preset, names)]
            defaults = {"power": preset.power, "theta": "theory", "damping": False, "stop": preset.stop}
        for name, value in defaults.items():
            if getattr(self, name) is None:
                setattr(self, name, value)
        self.power = check_number("power", self.power)
        self.theory = next((preset for preset in PRESETS.values() if preset.power == self.power), None)
        self.tau = check_number(
            "tau", (self.theory.tau if self.theory else 0.5) if self.tau is None else self.tau
        )
        if self.damping is not False:
            self.damping = 0.95 if self.damping is True else check_number("damping", self.damping, 0, 1)
        if isinstance(self.theta, str):
            check_name("theta (which may also be a number)", self.theta, ("auto", "theory", "adaptive"))
        else:
            self.theta = check_number("theta", self.theta, 0, 1)
        if self.theta == "theory" and not (self.theory and self.theory.method == method):
            raise ProblemError(
                f'theta="theory" has no published value for {method} with power {self.power:g}. '
                "There is one for central-path with power 1 or 2, and weighted-path with 1.5. "
                'Give a number, or "adaptive".'
            )
        check_name("stop", self.stop, ("gap", "target", "products"))
        if self.x0 is None and (self.y0 is not None or self.z0 is not None):
            raise ProblemError("y0 or z0 is given without x0. Give x0 too, or leave all three out.")


def central_path(form: SlackForm, trace: Trace, *, mu0: float | None = None, **options: Any) -> Result:
    target = None if mu0 is None else np.full(form.m, check_number("mu0", mu0))
    settings = PathOptions(**options)
    settings.complete("central-path")
    return _run(form, trace, settings, target, lambda products: np.full(form.m, products.mean()), 1)


def weighted_path(form: SlackForm, trace: Trace, *, omega0: Any = "start", **options: Any) -> Result:
    named = isinstance(omega0, str)
    choice = _OMEGA0[check_name("omega0", omega0, _OMEGA0) if named else "start"]
    target = None if named else as_positive_vector("omega0", omega0, form.m) ** 2
    settings = PathOptions(**options)
    settings.complete("weighted-path")
    return _run(form, trace, settings, target, lambda products: choice(products) ** 2, 2)


def _run(
    form: SlackForm,
    trace: Trace,
    options: PathOptions,
    target: Vector | None,
    target_from: Callable[[Vector], Vector],
    exponent: int,
) -> Result:
    """Find a start, follow the path, and judge the end. The target is μ, or ω to the `exponent` 2."""
    if form.m == 0:  # no inequality, so no path: one linear system is the whole problem
        return mehrotra(form, trace, tolerance=options.tolerance)
    system, diagnosis = NewtonSystem(form), Diagnosis(form)
    point = rough_start(form, system)
    if options.x0 is not None:
        point = given_start(form, point, options.x0, options.y0, options.z0, target)
        target = target_from(point.products) if target is None else target
    else:
        target = target_from(np.full(form.m, point.gap / form.m)) if target is None else target
        try:
            point = centre(point, system, target)
        except LinAlgError:
            return failure(form, diagnosis.broken_assumption() or LOST_PRECISION, trace)

    point, stopped = _follow(point, system, target, exponent, options, trace)
    x, w = point.x, point.w
    # The printed rules take ε as absolute, and their theory promises xᵀz ≤ 2ε. They are held to that.
    allowed = options.tolerance * (1 if options.stop == "gap" else 2 / max(1, form.size(point.objective)))
    result = failure(form, stopped, trace, x, w) if stopped else judge(form, x, w, trace, allowed)
    # A point that meets the linear equations shows that the assumptions hold.
    doubtful = result.status != Status.OPTIMAL and not max(form.residuals(x, w)[:2]) < 1e-9
    stalled = stopped is LOST_PRECISION or (result.status == Status.INACCURATE and options.stop == "gap")
    finding = diagnosis.broken_assumption() if doubtful or stalled else None
    return failure(form, finding, trace, x) if finding else result


def _follow(
    point: Point, system: NewtonSystem, target: Vector, exponent: int, options: PathOptions, trace: Trace
) -> tuple[Point, Finding | None]:
    power, theta, alpha, short_steps = options.power, options.theta, 1.0, 0
    if theta == "theory" and options.theory:
        theta = options.theory.theta(max(target.size, 2), float(target.max() / target.min()) ** 0.5)
    lowest, highest = target.min(), float(target.max())
    point.record(trace)
    trace._record(mu=highest, target=target)
    while not _finished(point, highest, options):
        if len(trace) >= options.max_iterations:
            return point, out_of_steps(options.max_iterations)
        if options.theta == "adaptive":
            theta = 1 - largest_shrink(point.products, target, power, options.tau) ** (1 / exponent)
        elif options.theta == "auto":
            theta = _cautious_theta(point.products, target, alpha, exponent)
        factor = (1 - theta) ** exponent
        target, lowest, highest = factor * target, factor * lowest, factor * highest
        wanted = pull(point.products, target, power)

        try:
            if not point.form.small:
                system.balance(point.x, point.w)
            system.factor(point.s / point.z)
            step = point.newton_step(system, wanted, options.residuals)
        except LinAlgError:
            return point, LOST_PRECISION
        longest = point.longest(step)
        if not options.damping and longest <= 1:
            message = (
                f"Full step {len(trace) + 1} would lose x > 0 or z > 0, after {longest:.3g} of its length."
            )
            products = (point.s + step.s) * (point.z + step.z)
            trace._record(rejected_x=point.x + step.x, rejected_products=products, rejected_target=target)
            return point, Finding(Status.LEFT_ORTHANT, f"{message} Lower theta, or damp the steps.")
        alpha = min(1.0, options.damping * longest) if options.damping else 1.0

        delta = scaled_length(wanted.dot(wanted / point.products), lowest, power)
        point = point.moved(step, alpha)
        point.record(trace)
        trace._record_step(mu=highest, target=target, theta=theta, proximity=delta, alpha=alpha)
        short_steps = short_steps + 1 if alpha < 1e-6 or theta == 0 else 0
        if short_steps > 200:
            return point, Finding(Status.NUMERICAL_ERROR, "The iterates are stuck against the boundary.")
    return point, None


def _cautious_theta(products: Vector, target: Vector, alpha: float, exponent: int) -> float:
    """Halve the target, but only once the last step was full and every product has caught up with it."""
    return 1 - 0.5 ** (1 / exponent) if alpha == 1 and (products < 2 * target).all() else 0.0


def _finished(point: Point, highest: float, options: PathOptions) -> bool:
    if options.stop == "target":
        return point.s.size * highest < options.tolerance
    if options.stop == "products":
        return point.gap < options.tolerance
    wanted = options.tolerance * point.form.size(point.objective)
    if point.gap > wanted:
        return False
    # Far past the gap that was asked for, the residuals are not going to follow.
    return point.gap < 1e-4 * wanted or max(point.form.residuals(point.x, point.w)) <= options.tolerance
