import numpy as np


def by_counting(n, mu0, theta, epsilon):
    steps, target = 0, n * mu0
    while target >= epsilon:
        steps, target = steps + 1, target * (1 - theta)
    return steps


def by_loops(counts, factor):
    wins = [[count <= factor * min(row) for count in row] for row in counts]
    return [sum(column) / len(counts) for column in zip(*wins, strict=True)]


def ratios(counts):
    return counts / counts.min(axis=1)[:, None]


RIGHT = {
    "recover-epsilon": [[9.68e-5, 1.08e-4]],
    "gap-lemma-range": [[0.268, 3.73]],
    "count-formula": [
        by_counting,
        lambda n, mu, theta, eps: np.ceil(np.log(eps / n / mu) / np.log(1 - theta)),
    ],
    "profile-heights": [by_loops, lambda counts, factor: (ratios(counts) <= factor).sum(0) / len(counts)],
    "uphill-step": [[-0.1, 0.8], [-0.005, 0.99]],
    "majorant-wins": [[3, 0.3], [2, 0.5]],
}

WRONG = {
    "recover-epsilon": [([0.9**103, 0.9**102], "not on μ"), ([1.08e-4, 9.68e-5], "another order")],
    "gap-lemma-range": [([0.236, 4.236], "a sign"), ([0, 3.73], "Only the lowest")],
    "count-formula": [
        (lambda n, mu, theta, eps: np.ceil(np.log(n * mu / eps) / theta), "approximation"),
        (lambda *case: by_counting(*case) - 1, "Round up"),
        (lambda n, *rest: by_counting(1, *rest), "not on μ"),
    ],
    "profile-heights": [
        (lambda counts, factor: (ratios(counts) < factor).mean(axis=0), "equals the factor"),
        (lambda counts, factor: (counts / counts.min(axis=0) <= factor).mean(axis=0), "least in its row"),
        (lambda counts, factor: (ratios(counts) <= factor).sum(axis=0), "Divide"),
    ],
    "uphill-step": [
        ([-2, 0.9], "downhill"),
        ([0.1, 0.8], "not positive"),
        ([-0.5, 0.5], "from 0.8"),
        ([0.2, 0.8], "step is 0,"),
    ],
    "majorant-wins": [
        ([100, 0.5], "‖y‖ small"),
        ([3, 0.1], "another σ"),
        ([0.3, 3], "m first"),
        ([3, 1], "σ is"),
        ([2.5, 0.1], "whole"),
    ],
}
