"""Frequency grids, in rad/sample: one for integrals and one for plots."""

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array

_HIGHEST = np.pi * (1 - 1e-6)  # A root at z = −1 leaves the phase undefined at π itself.
_AROUND_ROOT = np.array([-6, -3, -1.5, -0.7, 0, 0.7, 1.5, 3, 6])
_MOST_SHARP_ROOTS = 80


def midpoint_grid(count: int) -> Array:
    """The centres of ``count`` equal bands of (0, π). A mean over them is the midpoint rule."""
    return np.pi * (np.arange(count) + 0.5) / count


def frequency_grid(lowest: float, roots: ArrayLike = (), points: int = 140) -> Array:
    """``points`` frequencies for a linear axis, as many for a logarithmic one, and more near sharp roots."""
    upper = np.asarray(roots, dtype=complex)
    upper = upper[upper.imag >= 0]
    widths = np.abs(np.abs(upper) - 1)
    sharp = [k for k in np.argsort(widths)[:_MOST_SHARP_ROOTS] if widths[k] < 0.05]
    # The least width and the small shift keep the grid off a root that lies on the circle.
    near = np.angle(upper[sharp])[:, None] + np.maximum(widths[sharp], 1e-5)[:, None] * (_AROUND_ROOT + 0.02)
    even = [space(lowest, _HIGHEST, points) for space in (np.geomspace, np.linspace)]
    return np.unique(np.concatenate([*even, near.ravel()]).clip(lowest, _HIGHEST))
