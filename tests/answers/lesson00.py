from qpkit import planar

A, b = planar.example().inequalities()

RIGHT = {}

WRONG = {
    "objective-by-hand": [(-10, "½")],
    "slacks": [(lambda x: b - A @ x, "positive inside")],
    "quick-sigma": [(0.5, "smaller σ")],
}
