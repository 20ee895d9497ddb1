"""Moving unstable poles to their mirror images, which keeps the shape of the magnitude response."""

import numpy as np

from lowrank_gui.core.arrays import Array

_EDGE = 1.0 - 1e-6


def reflect_polynomial(a: Array) -> Array:
    """The monic polynomial with every root inside the unit circle; ``a`` itself if it is so already."""
    roots = np.roots(a)
    if np.all(np.abs(roots) <= _EDGE):
        return a
    return np.poly(_mirrored(roots)).real


def reflect_matrix(A: Array) -> Array:
    """``A`` with the same eigenvectors and stable eigenvalues; ``A`` itself if it is stable already."""
    if np.all(np.abs(np.linalg.eigvals(A)) <= _EDGE):
        return A
    values, vectors = np.linalg.eig(A)
    return A + ((vectors * (_mirrored(values) - values)) @ np.linalg.pinv(vectors)).real


def _mirrored(roots: Array) -> Array:
    radius = np.maximum(np.abs(roots), _EDGE)
    return roots / radius * np.minimum(1.0 / radius, _EDGE)
