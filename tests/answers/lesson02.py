RIGHT = {}

WRONG = {
    "barrier-in-one-variable": [(-2, "outside")],
    "eta-for-accuracy": [(5e-7, "bound on x")],
    "first-wall": [(lambda s, change: change.argmin() + 1, "its own slack")],
    "just-reaches": [(5, "Lower η")],
}
