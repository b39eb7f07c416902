RIGHT = {}

WRONG = {
    "matched-by-hand": [([0.575, 2.353], "S²/N")],
    "safeguard": [(lambda y, kappa, a: a > 0 and (1 + a * y > 0).all(), "negative too")],
    "true-minorant": [([0.5, 0.4, 0.1], "under max y")],
}
