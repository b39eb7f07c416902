import numpy as np
from numpy.linalg import norm, pinv

from qpkit.exercises._lesson08 import newton_step
from qpkit.exercises._lesson09 import longest_step
from qpkit.exercises._lesson12 import kkt_errors, mehrotra_start, mehrotra_step, predictor


def wide(shrink=0.9, old_mean=False, move_y=True):
    def step(problem, x, y, z, sigma, gamma):
        mu = x @ z / len(x)
        dx, dy, dz = newton_step(problem, x, y, z, sigma * mu - x * z)
        a = 1
        while min(p := (x + a * dx) * (z + a * dz)) < gamma * (mu if old_mean else p.mean()):
            a *= shrink
        return x + a * dx, y + move_y * a * dy, z + a * dz

    return step


def wide_all_at_once(problem, x, y, z, sigma, gamma):
    pull = sigma * np.mean(x * z) - x * z
    dx, dy, dz = newton_step(problem, x, y, z, pull)
    alphas = 0.9 ** np.arange(100)[:, None]
    products = x * z + alphas * pull + alphas**2 * dx * dz
    a = alphas[np.argmax(products.min(axis=1) >= gamma * products.mean(axis=1))]
    return [x + a * dx, y + a * dy, z + a * dz]


def forecast(power=3, cap=1, combine=np.multiply, share=1, pull=-1):
    def answer(problem, x, y, z):
        dx, _, dz = newton_step(problem, x, y, z, pull * x * z)
        reach = min([cap] + [-share * v / d for v, d in zip([*x, *z], [*dx, *dz], strict=True) if d < 0])
        return (np.mean((x + reach * dx) * (z + reach * dz)) / np.mean(x * z)) ** power, combine(dx, dz)

    return answer


def forecast_by_formula(problem, x, y, z):
    dx, _, dz = newton_step(problem, x, y, z, -x * z)
    reach = 1 / max(1, *(-dx / x), *(-dz / z))
    return (1 - reach + reach**2 * (dx @ dz) / (x @ z)) ** 3, dx * dz


def corrected(sign=1, share=0.995, n=len, floor=None):
    def step(problem, x, y, z):
        sigma, dropped = predictor(problem, x, y, z)
        dx, dy, dz = newton_step(problem, x, y, z, sigma * (x @ z) / n(x) - x * z - sign * dropped)
        alpha = share / max(floor or share, *(-dx / x), *(-dz / z))
        return x + alpha * dx, y + alpha * dy, z + alpha * dz

    return step


def corrected_in_a_loop(problem, *point):
    x, _, z = point
    sigma, dropped = predictor(problem, *point)
    step = newton_step(problem, *point, sigma * np.mean(x * z) - x * z - dropped)
    alpha = min(1, 0.995 * longest_step(x, step[0], z, step[2]))
    return [now + alpha * change for now, change in zip(point, step, strict=True)]


def start(least=1, balance="together", inverse=pinv):
    def answer(problem):
        Q, c, A, b = problem
        x = inverse(A) @ b
        y = inverse(A).T @ (Q @ x + c)
        z = Q @ x + c - A.T @ y
        x += max(least, -1.5 * min(x))
        z += max(least, -1.5 * min(z))
        shift = 0.5 * np.average(z, weights=x) if x.any() else 0
        if balance:
            x += 0.5 * (x @ z) / sum(z)
            z += shift if balance == "together" else 0.5 * (x @ z) / sum(x)
        return x, y, z

    return answer


def errors(size=norm, magnitude=abs, relative=1, half=0.5):
    def answer(problem, x, y, z):
        Q, c, A, b = problem
        top = np.array([size(A @ x - b), size(A.T @ y + z - Q @ x - c), sum(x * z)])
        return top / (1 + relative * np.array([size(b), size(c), magnitude((half * Q @ x + c) @ x)]))

    return answer


def solver(error=max, step=mehrotra_step, keep=list, fixed=None, honest=True):
    def method(problem, tolerance=1e-8):
        points = [mehrotra_start(problem)]
        while error(kkt_errors(problem, *points[-1])) > (fixed or tolerance):
            if step is mehrotra_step and len(points) > 100:
                assert not honest
                break
            points.append(step(problem, *points[-1]))
        return keep(points)

    return method


def by_recursion(problem, tolerance, point=None, left=100):
    if left < 0:
        raise ValueError("no solution")
    point = point or mehrotra_start(problem)
    if all(error < tolerance for error in kkt_errors(problem, *point)):
        return [point]
    return [point, *by_recursion(problem, tolerance, mehrotra_step(problem, *point), left - 1)]


RIGHT = {
    "wide-step": [wide(), wide_all_at_once],
    "gentle-cut": [0.3, 0.4],
    "mehrotra-sigma": [(0.008, 0.016)],
    "predictor": [forecast(), forecast_by_formula],
    "mehrotra-step": [corrected(), corrected_in_a_loop],
    "mehrotra-start": [start(), start(inverse=lambda A: A.T @ np.linalg.inv(A @ A.T))],
    "kkt-errors": [errors(), lambda *point: list(errors(lambda v: (v @ v) ** 0.5)(*point))],
    "mehrotra": [solver(), by_recursion],
    "fraction-to-boundary": [
        lambda s, ds, z, dz: 0.995 / max(0.995, *(-ds / s), *(-dz / z)),
        lambda s, ds, z, dz: min(1, 0.995 * longest_step(s, ds, z, dz)),
    ],
    "infeasibility-certificate": [[1, 1, 2], [0.333, 0.333, 0.667], [0.167, 0.167, 0.333]],
}

WRONG = {
    "wide-step": [
        (wide(0.5), "each α"),
        (wide(old_mean=True), "their own mean"),
        (lambda p, x, y, z, sigma, gamma: wide()(p, x, y, z, sigma, 0), "Positive is not enough"),
        (wide(move_y=False), "x is right"),
        (lambda p, x, y, z, sigma, gamma: wide()(p, x, y, z, len(x) * sigma, gamma), "not their sum"),
    ],
    "gentle-cut": [(0.1, "Ask for less"), (0.7, "timid"), (1, "between")],
    "mehrotra-sigma": [([0.2, 0.4], "cube"), ([0.04, 0.08], "squared"), ([0.008, 0.08], "Only the target")],
    "predictor": [
        (forecast(1), "cube"),
        (forecast(cap=np.inf), "at most 1"),
        (forecast(share=0.995), "without the 0.995"),
        (forecast(pull=0), "the change that we ask"),
        (forecast(combine=np.dot), "not dx @ dz"),
    ],
    "mehrotra-step": [
        (corrected(sign=0), "missing"),
        (corrected(sign=-1), "subtract"),
        (corrected(share=1), "on a wall"),
        (corrected(floor=1), "then cap"),
        (corrected(n=lambda x: 1), "mean"),
    ],
    "mehrotra-start": [
        (start(least=0), "three stages"),
        (start(balance=None), "balancing"),
        (start(balance="in turn"), "before you change"),
    ],
    "kkt-errors": [
        (errors(magnitude=float), "can be negative"),
        (errors(relative=0), "absolute errors"),
        (lambda p, x, y, z: (*errors()(p, x, y, -z)[:2], errors()(p, x, y, z)[2]), "Aᵀy − z"),
        (errors(half=1), "a half"),
        (errors(size=lambda v: v @ v), "the relative gap is right"),
    ],
    "mehrotra": [
        (solver(error=lambda errors: errors[2]), "All three"),
        (solver(error=min), "All three"),
        (solver(keep=lambda points: points[-1]), "Return a list"),
        (solver(keep=lambda points: points[1:]), "first entry"),
        (solver(honest=False), "must raise"),
        (solver(error=tuple), "one number at a time"),
        (solver(fixed=1e-9), "are enough"),
        (solver(step=lambda problem, *point: point), "never ends"),
    ],
    "fraction-to-boundary": [
        (lambda s, ds, z, dz: 0.995 / max(0.995, *(-ds / s)), "s and z"),
        (lambda s, ds, z, dz: 1 / max(1, *(-ds / s), *(-dz / z)), "only 0.995"),
        (lambda s, ds, z, dz: 0.995 / max(1, *(-ds / s), *(-dz / z)), "then cap"),
    ],
    "infeasibility-certificate": [([1, 1, 1], "drop out"), ([-1, -1, -2], "negative"), ([0, 0, 0], "absurd")],
}
