import numpy as np

RIGHT = {}

WRONG = {
    "recover-epsilon": [([0.9**103, 0.9**102], "not on μ")],
    "count-formula": [(lambda n, mu, theta, eps: np.ceil(np.log(n * mu / eps) / theta), "approximation")],
    "majorant-wins": [([100, 0.5], "‖y‖ small")],
}
