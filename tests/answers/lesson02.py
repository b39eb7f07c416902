"""Answers that a student might give in lesson 02."""

import numpy as np


def derivatives(push=1, power=2, weigh=True):
    def gradient_and_hessian(problem, x, eta):
        Q, c, A, b = problem
        s = A @ x - b
        walls = A.T @ np.diag(s**-power) @ A
        return Q @ x + c - push * eta * A.T @ (1 / s), Q + (eta if weigh else 1) * walls

    return gradient_and_hessian


def wall_by_wall(problem, x, eta):
    Q, c, A, b = problem
    gradient, hessian = Q @ x + c, Q.copy()
    for a, side in zip(A, b, strict=True):
        gradient -= eta * a / (a @ x - side)
        hessian += eta * np.outer(a, a) / (a @ x - side) ** 2
    return [gradient, hessian]


def objective(problem, x):
    return x @ problem[0] @ x / 2 + problem[1] @ x


def barrier(problem, x, eta):
    s = problem[2] @ x - problem[3]
    return objective(problem, x) - eta * np.log(s).sum() if (s > 0).all() else np.inf


def halving(share=0.1, first=1.0):
    def armijo_rule(problem, x, d, eta):
        slope, alpha = wall_by_wall(problem, x, eta)[0] @ d, first
        while barrier(problem, x + alpha * d, eta) > barrier(problem, x, eta) + share * alpha * slope:
            alpha /= 2
        return alpha

    return armijo_rule


def by_the_decrement(problem, x, d, eta):
    promised = d @ wall_by_wall(problem, x, eta)[1] @ d
    for k in range(60):
        if barrier(problem, x, eta) - barrier(problem, x + d / 2**k, eta) >= promised / 2**k / 10:
            return 2.0**-k


def only_stays_inside(problem, x, d, eta):
    return next(0.5**k for k in range(60) if barrier(problem, x + 0.5**k * d, eta) < np.inf)


def centring(with_start=False, in_units=True, limit=0.25, own_rule=False, in_place=False):
    def centre(problem, x, eta, rule):
        points = [x] * with_start
        while True:
            gradient, hessian = wall_by_wall(problem, x, eta)
            d = -np.linalg.inv(hessian) @ gradient
            if d @ hessian @ d / (eta if in_units else 1) < limit:
                return points
            step = (by_the_decrement if own_rule else rule)(problem, x, d, eta) * d
            x = np.add(x, step, out=x if in_place else None)
            points.append(x)

    return centre


def by_recursion(problem, x, eta, rule):
    gradient, hessian = wall_by_wall(problem, x, eta)
    d = np.linalg.solve(hessian, -gradient)
    if np.sqrt(-gradient @ d / eta) < 0.5:
        return []
    moved = x + rule(problem, x, d, eta) * d
    return [moved, *by_recursion(problem, moved, eta, rule)]


def method(restart=False, relative=True, size_at=-1, first_row=0, fixed_sigma=None, floor=1, no_m=None):
    def barrier_method(problem, x, rule, sigma=0.1, tolerance=1e-8):
        m, points = len(problem[3]), [x]
        eta = max(floor, abs(objective(problem, x))) / (1 if no_m == "start" else m)
        while True:
            points += by_recursion(problem, x if restart else points[-1], eta, rule)
            size = max(1, abs(objective(problem, points[size_at]))) if relative else 1
            if (1 if no_m == "stop" else m) * eta <= tolerance * size:
                return np.array(points[first_row:])
            eta *= fixed_sigma or sigma

    return barrier_method


def in_one_loop(problem, x, rule, sigma=0.1, tolerance=1e-8):
    bound, rows = max(1, abs(objective(problem, x))), [x]
    while True:
        eta = bound / len(problem[3])
        gradient, hessian = wall_by_wall(problem, x, eta)
        d = np.linalg.solve(hessian, -gradient)
        if -gradient @ d >= eta / 4:
            x = x + rule(problem, x, d, eta) * d
            rows.append(x)
        elif bound > tolerance * max(1, abs(objective(problem, x))):
            bound *= sigma
        else:
            return np.vstack(rows)


def by_distances(s, change):
    ahead = [(-s[i] / change[i], i + 1) for i in range(len(s)) if change[i] < 0]
    return min(ahead)[1] if ahead else 0


RIGHT = {
    "barrier-in-one-variable": [1],
    "eta-for-accuracy": [2e-7],
    "newton-by-hand": [[-0.5, 0.5]],
    "gradient-and-hessian": [derivatives(), wall_by_wall],
    "armijo-rule": [halving(), by_the_decrement],
    "centre": [centring(), by_recursion],
    "barrier-method": [method(), in_one_loop],
    "first-wall": [by_distances, lambda s, change: (np.argmin(change / s) + 1) * any(change < 0)],
    "just-reaches": [0.5, 0.55, 0.58],
}
WRONG = {
    "barrier-in-one-variable": [(-2, "behind the wall"), (1.5, "centre itself"), (0.5, "multiply")],
    "eta-for-accuracy": [(5e-7, "bound on x"), (1e-4 / 300, "200 rows"), (1e-4, "mη")],
    "newton-by-hand": [([-0.5, 0.25], "no ½"), ([-0.5, 0.707], "square"), ([-1, 0.5], "Only d")],
    "gradient-and-hessian": [
        (derivatives(push=-1), "subtracted"),
        (derivatives(power=1), "squares"),
        (derivatives(weigh=False), "Hessian has lost its η"),
    ],
    "armijo-rule": [
        (halving(share=0), "any fall"),
        (halving(share=-0.1), "small rise"),
        (halving(share=0.5), "asks for half"),
        (halving(share=0.25), "is expected"),
        (halving(first=0.99), "is expected"),
        (only_stays_inside, "is expected"),
    ],
    "centre": [
        (centring(with_start=True), "Leave the start out"),
        (centring(in_units=False), "units of η"),
        (centring(limit=0.5), "is expected"),
        (centring(limit=1 / 16), "is expected"),
        (centring(own_rule=True), "passed in"),
        (centring(in_place=True), "changed the caller's x"),
    ],
    "barrier-method": [
        (method(restart=True), "at x again"),
        (method(relative=False), "times the size"),
        (method(size_at=0), "at the start"),
        (method(no_m="start"), "The first η"),
        (method(no_m="stop"), "and not on η"),
        (method(floor=0), "is expected"),
        (method(first_row=1), "must be the start"),
        (method(fixed_sigma=0.1), "sigma"),
    ],
    "first-wall": [
        (lambda s, change: np.argmin(change / s), "from 1"),
        (lambda s, change: np.argmin(change / s) + 1, "No slack falls"),
        (lambda s, change: (np.argmin(change) + 1) * any(change < 0), "its own slack"),
    ],
    "just-reaches": [(0.2, "Raise η"), (1, "Lower η"), (-1, "positive")],
}
