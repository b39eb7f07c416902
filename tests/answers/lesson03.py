from qpkit.steps import Line

RIGHT = {}

WRONG = {
    "g-by-hand": [(-0.75, "κ")],
    "one-wall-step": [(0.333, "α̂")],
    "newton-on-g": [(lambda y, k, a: a - Line(y, k).slope(a) / (k + y @ y), "taken at α")],
    "long-step": [([1, 1], "no minimiser")],
}
