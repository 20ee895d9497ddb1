"""A scalar continuous-time system as a gain, factors such as (τs + 1), and a dead time."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.continuous import Continuous
from lowrank_gui.core.wording.continuous import Factors, form_text

_AT_ORIGIN, _AT_INFINITY = 1e-7, 1e3
"""Roots beyond these, per sample, change nothing that the samples could show."""
_FASTEST_ZERO = 10 * np.pi
"""A zero this far above the Nyquist frequency is the fit's error, and no inverse response."""


@dataclass(frozen=True)
class TimeConstantForm:
    """``gain · exp(−s · dead_time) · ∏ zeros / ∏ poles``, slowest factor first.

    A factor holds the coefficients of s², s and 1, or of s and 1. The last is 1, or 0 for a root at s = 0.
    """

    gain: float
    zeros: Factors
    poles: Factors
    dead_time: float

    @staticmethod
    def of(entry: Continuous) -> "TimeConstantForm":
        zeros, poles = _factors(entry.zeros, entry.dt), _factors(entry.poles, entry.dt)
        point = (0.03 + 0.1j) / entry.dt
        shape = TimeConstantForm(1.0, zeros, poles, 0.0).at(point)
        gain = float((entry.matrices.at(point)[0, 0] / shape).real)
        zeros = _factors(entry.zeros[np.abs(entry.zeros) * entry.dt < _FASTEST_ZERO], entry.dt)
        return TimeConstantForm(
            gain, zeros if gain else (), poles if gain else (), float(entry.dead_times[0, 0])
        )

    def at(self, s: complex) -> complex:
        above, below = (np.prod([np.polyval(one, s) for one in side]) for side in (self.zeros, self.poles))
        return complex(self.gain * np.exp(-s * self.dead_time) * above / below)

    def text(self, exact: bool = False) -> str:
        """To five digits, or if ``exact`` in full, as MATLAB reads it once ``s = tf('s')``."""
        return form_text(self.gain, self.zeros, self.poles, self.dead_time, exact)


def _factors(roots: Array, dt: float) -> Factors:
    factors: list[tuple[float, ...]] = []
    for root in map(complex, roots):
        size = abs(root)
        if size * dt < _AT_ORIGIN:
            factors.append((1.0, 0.0))
        elif size * dt > _AT_INFINITY:
            continue
        elif abs(root.imag) < 1e-4 * size:  # Round-off splits a double root into a pair.
            factors.append((-1.0 / root.real, 1.0))
        elif root.imag > 0:
            factors.append((size**-2, -2.0 * root.real / size**2, 1.0))
    return tuple(factors)
