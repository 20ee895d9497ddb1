"""Where values fall on an axis, and where its ticks go."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array

Ticks = list[tuple[float, str]]
"""Positions along an axis with their labels. A tick with no label is a minor one."""

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def to_view(values: Array | float, log: bool) -> Array:
    """Data values as view coordinates. What a logarithmic axis cannot hold becomes NaN."""
    array = np.asarray(values, float)
    return np.log10(np.where(array > 0, array, np.nan)) if log else array


@dataclass(frozen=True)
class Scale:
    """Maps the view coordinates ``low`` to ``high`` onto the pixels ``start`` to ``stop``."""

    low: float
    high: float
    start: float
    stop: float
    log: bool = False

    def position(self, coordinate: Any) -> Any:
        """The pixel of a view coordinate, or of an array of them."""
        return self.start + (coordinate - self.low) * (self.stop - self.start) / (
            (self.high - self.low) or 1.0
        )

    def __call__(self, values: Array | float) -> Array:
        # Qt's rasteriser overflows on points very far off the screen.
        return np.asarray(np.minimum(np.maximum(self.position(to_view(values, self.log)), -1e6), 1e6))


def number_text(value: float, digits: int = 4) -> str:
    """A number with a true minus sign and a raised power of ten."""
    return _typeset(f"{value + 0.0:.{digits}g}")


def _typeset(number: str) -> str:
    mantissa, _, exponent = number.partition("e")
    if exponent:
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPT)
        mantissa = mantissa[:-1] + power if mantissa in ("1", "-1") else f"{mantissa}×{power}"
    return mantissa.replace("-", "−")


@lru_cache(maxsize=64)
def linear_ticks(low: float, high: float, most: float, angles: bool = False) -> Ticks:
    """At most about ``most`` round values; for ``angles``, multiples of 15°, 45° or 90°."""
    least = (high - low) / max(most, 1.5)
    if not 0 < least < math.inf:
        return []
    if angles and least > 10:
        step = 45.0 * 2 ** math.ceil(math.log2(least / 45)) if least > 30 else 15.0 * math.ceil(least / 15)
    else:
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * (1 - 1e-9))
    digits = min(15, max(6, math.ceil(math.log10(max(abs(low), abs(high)) / step)) + 2))
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(k * step, number_text(k * step, digits)) for k in multiples]


def _decade_text(value: float, raised: bool) -> str:
    return _typeset(f"{value:.0e}") if raised and value not in (1, 2, 5, 10) else number_text(value, 6)


@lru_cache(maxsize=64)
def log_ticks(low: float, high: float, most: float) -> Ticks:
    """Ticks for an axis from 10**low to 10**high, as positions in decades."""
    low, high = max(low, -300), min(high, 300)
    if high - low < 1:
        return [(math.log10(at), text) for at, text in linear_ticks(10**low, 10**high, most * 0.7) if at > 0]
    stride = math.ceil((high - low) / max(most, 2))
    labelled = (1, 2, 5) if 3.3 * (high - low) < most else (1,)
    raised = low < -3.5 or high > 5
    factors = range(1, 10) if high - low < 7 and stride == 1 else (1,)
    return [
        (at, _decade_text(factor * 10.0**decade, raised) if factor in labelled else "")
        for decade in range(math.floor(low), math.ceil(high) + 1)
        for factor in factors
        if decade % stride == 0 and low - 1e-9 <= (at := decade + math.log10(factor)) <= high + 1e-9
    ]
