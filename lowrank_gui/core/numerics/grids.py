"""Frequency grids, in rad/sample: one for integrals and one for plots."""

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array

_HIGHEST = np.pi * (1 - 1e-6)  # A root at z = −1 leaves the phase undefined at π itself.
_AROUND_ROOT = np.array([-6, -3, -1.5, -0.7, 0, 0.7, 1.5, 3, 6])
_MOST_SHARP_ROOTS = 80
_PER_WIDTH, _LEAST_WIDTH = 2.0, 2e-3
"""The points within a pole's distance from the circle, and the least distance that is resolved."""


def midpoint_grid(count: int) -> Array:
    """The centres of ``count`` equal bands of (0, π). A mean over them is the midpoint rule."""
    return np.pi * (np.arange(count) + 0.5) / count


def quadrature(count: int, poles: ArrayLike = ()) -> tuple[Array, Array]:
    """Frequencies on (0, π), and weights that give a mean: ``count`` even ones, and more near sharp poles.

    The density of the points varies smoothly, so this is the midpoint rule in another variable.
    """
    roots, even = np.asarray(poles, dtype=complex), count / np.pi
    radii = np.minimum(np.abs(roots), 1.0 - _LEAST_WIDTH)
    if not (sharp := (1.0 - radii) * even < _PER_WIDTH).any():
        return midpoint_grid(count), np.full(count, 1.0 / count)
    radii, angles = radii[sharp], np.angle(roots[sharp])

    def density(omega: Array) -> Array:
        distances = 1.0 + radii**2 - 2.0 * radii * np.cos(omega[:, None] - angles)
        return np.asarray(np.sqrt(even**2 + _PER_WIDTH**2 * np.sum(1.0 / distances, axis=1)))

    cells = int(2.0 * np.pi / (1.0 - radii.max())) + count
    passed = np.concatenate([[0.0], np.cumsum(density(midpoint_grid(cells))) * np.pi / cells])
    places = midpoint_grid(int(passed[-1])) * passed[-1] / np.pi
    omega = np.interp(places, passed, np.linspace(0.0, np.pi, cells + 1))
    weights = 1.0 / density(omega)
    return omega, weights / weights.sum()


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
