import numpy as np
from scipy.linalg import block_diag, toeplitz

import qpkit
from qpkit.exercises._lesson12 import mehrotra
from qpkit.exercises._lesson13 import solve_qp, standard_form


def converted(signs=((1, -1), (-1, 1)), slack=1, second=-1):
    def answer(Q, c, G, h, A, b):
        k, both = len(h), np.vstack([G, A])
        big_A = np.hstack([both, -both, slack * np.eye(len(both), k)])
        big_Q = block_diag(np.kron(signs, Q), np.zeros((k, k)))
        return big_Q, np.r_[c, second * c, np.zeros(k)], big_A, np.r_[h, b]

    return answer


def converted_by_blocks(Q, c, G, h, A, b):
    k = len(h)
    big_A = np.block([[G, -G, np.eye(k)], [A, -A, np.zeros((len(b), k))]])
    return np.pad(np.block([[Q, -Q], [-Q, Q]]), (0, k)), np.pad([*c, *-c], (0, k)), big_A, np.append(h, b)


def reading(read, tolerance=1e-8, from_the_end=False):
    def answer(Q, c, G, h, A, b):
        w, y, z = mehrotra(standard_form(Q, c, G, h, A, b), tolerance)[-1]
        u, v, s = np.split(w, [len(c), 2 * len(c)])
        return read(u, v, s, y[: len(h)], z[-len(h) if from_the_end else 2 * len(c) :])

    return answer


def schedule(ways=(1, -1), signs=True, burns=1, half=2):
    def answer(demand, ramp, fuel):
        eye = np.eye(len(demand))
        rows = [(burns * eye.sum(axis=0), burns * fuel)] + [(-row, 0) for row in eye if signs]
        rows += [(way * (eye[k + 1] - eye[k]), ramp) for k in range(len(eye) - 1) for way in ways]
        return half * eye, -2 * demand, *map(np.array, zip(*rows, strict=True))

    return answer


def schedule_scaled(demand, ramp, fuel):
    n = len(demand)
    D = toeplitz(np.eye(n - 1)[0], np.eye(n)[0] - np.eye(n)[1]) / ramp
    return np.eye(n), -demand, np.vstack([-np.eye(n), D, -D, np.ones(n) / fuel]), [0] * n + [1] * (2 * n - 1)


def nearest(v, weight=1):
    return qpkit.solve(qpkit.QP.standard(weight * np.eye(len(v)), -v, np.ones(len(v)), [1]))


RIGHT = {
    "station-prices": [(16, 10)],
    "standard-form": [converted(), converted_by_blocks],
    "solve-qp": [reading(lambda u, v, s, y, z: (u - v, z)), reading(lambda u, v, s, y, z: (u - v, -y), 1e-9)],
    "follow-demand": [schedule(), schedule_scaled],
    "lowest-limit": [1.13, 1.14],
    "two-assets": [[0.8, 0.2], [80, 20]],
    "least-squares": [lambda M, v: (2 * M.T @ M, -2 * M.T @ v), lambda M, v: [M.T.dot(2 * M), -2 * v @ M]],
    "simplex-projection": [
        lambda v: nearest(v).x,
        lambda v: solve_qp(np.eye(n := len(v)), -v, -np.eye(n), np.zeros(n), np.ones((1, n)), np.ones(1))[0],
    ],
}

WRONG = {
    "station-prices": [
        ([12, 6], "demand of 6"),
        ([16, 6], "Only the price of the cable"),
        ([10, 16], "order"),
        ([18, 7], "whole unit"),
        ([8, 5], "gradient of"),
    ],
    "standard-form": [
        (converted(slack=-1), "slack is added"),
        (converted(signs=np.eye(2)), "cross terms"),
        (converted(second=1), "for c, yours gives"),
    ],
    "solve-qp": [
        (reading(lambda u, v, s, y, z: (u, z)), "u alone"),
        (reading(lambda u, v, s, y, z: (u - v, y)), "−y"),
        (reading(lambda u, v, s, y, z: (u - v, s)), "Those are the slacks"),
        (reading(lambda u, v, s, y, z: (u, z)), "the multipliers are right"),
        (reading(lambda u, v, s, y, z: (u - v, z), from_the_end=True), "from the front"),
    ],
    "follow-demand": [
        (schedule(ways=[1]), "falls too fast"),
        (schedule(ways=[-1]), "rises too fast"),
        (schedule(signs=False), "negative output"),
        (schedule(burns=0), "too much fuel"),
        (schedule(half=1), "not the best"),
    ],
    "lowest-limit": [(1.1, "covers only"), (1.127, "round up"), (1.2, "Go lower")],
    "two-assets": [([0.667, 0.333], "variance"), ([0.2, 0.8], "order"), ([4, 1], "add up")],
    "least-squares": [
        (lambda M, v: (M.T @ M, -M.T @ v), "½"),
        (lambda M, v: (2 * M.T @ M, 2 * M.T @ v), "sign"),
        (lambda M, v: (2 * M @ M.T, -2 * M.T @ v), "c is right"),
    ],
    "simplex-projection": [
        (lambda v: v.clip(0) / v.clip(0).sum(), "nearest"),
        (lambda v: nearest(v, 2).x, "c = −2v"),
        (lambda v: nearest(v, 0.5).x, "you need c = −v"),
        (lambda v: (nearest(v).x, 0 * v), "x alone"),
        (nearest, "plain numbers"),
    ],
}
