import numpy as np

RIGHT = {}

WRONG = {
    "majorant-by-hand": [([1 / 26, 25 - np.log(26)], "root")],
    "majorant-curve": [(lambda y, a: -a * (np.hypot(*y) + y @ y) - np.log(1 + a * np.hypot(*y)), "sign")],
    "majorant-is-exact": [([-1, -1], "equality")],
}
