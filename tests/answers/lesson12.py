RIGHT = {}

WRONG = {
    "mehrotra-sigma": [([0.2, 0.4], "cube")],
    "fraction-to-boundary": [(lambda s, ds, z, dz: 0.995 / max(0.995, *(-ds / s)), "s and z")],
    "infeasibility-certificate": [([1, 1, 1], "Aᵀz = 0")],
}
