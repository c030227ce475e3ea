"""Round numbers for axes and sliders."""

import math

import numpy as np


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(float(f"{k * power:.1g}") for k in (1, 2, 5, 10) if k * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, most: float) -> tuple[np.ndarray, int]:
    """Round values between two ends, and the decimals that they need."""
    step = round_step((high - low) / max(most, 4.5))
    values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return values + 0.0, max(0, -math.floor(math.log10(step)))
