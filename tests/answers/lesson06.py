RIGHT = {}

WRONG = {
    "tight-by-hand": [(0.667, "κ = 0")],
    "own-rule": [(lambda line: 1.0, "replaced")],
    "narrow-bracket": [([-5, -1], "min y and max y")],
}
