"""Tick places and plain-text labels. Mathtext would cost more than the rest of a frame."""

import math

import numpy as np

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _label(value: float) -> str:
    text = f"{value:.5g}" if value == 0 or (abs(value) >= 1e-3 and -1e4 < value < 1e5) else f"{value:.2g}"
    if "e" not in text and 0 < abs(value) < 1e-3:
        text = f"{value:.1e}".replace(".0e", "e")
    return text.replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


def ticks(low: float, high: float, log: bool, most: int = 5) -> dict[float, str]:
    if not log:
        rough = (high - low) / most
        unit = 10.0 ** math.floor(math.log10(rough))
        spacing = next(unit * k for k in (1, 2, 5, 10) if unit * k >= rough * 0.999)
        counts = range(math.ceil(low / spacing - 1e-9), math.floor(high / spacing + 1e-9) + 1)
        return {k * spacing: _label(k * spacing) for k in counts}
    first, last = math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9)
    if high < 300 * low:
        places = np.outer(10.0 ** np.arange(first - 1, last + 1), [1, 2, 5]).ravel()
        return {place: _label(place) for place in places if low <= place <= high}
    stride = max(1, math.ceil((last - first) / most))
    powers = [k for k in range(first, last + 1) if k % stride == 0]
    plain = first >= -2 and last <= 4
    return {10.0**k: _label(10.0**k) if plain or k == 0 else f"10{str(k).translate(_RAISED)}" for k in powers}
