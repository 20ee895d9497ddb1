"""Stabilise estimates by reflecting each unstable pole λ to ``1 / λ̄``, which keeps the shape of |W|."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.factors import inner_coprime, outer_inner
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.tolerances import STABLE_RADIUS


def pole_radius(system: System) -> float:
    return float(np.abs(np.linalg.eigvals(system.A)).max(initial=0.0))


def stabilise(W: System, samples: int) -> System:
    """Mirror unstable poles by a factor on the right, which keeps H and, off the circle, the spectrum.

    A record cannot tell a pole within ``0.1 / samples`` of the circle from one on it; such a pole
    moves just inside. Modes that no noise drives, such as an exact tone or trend, are dropped.
    """
    limit = 1.0 - max(0.1 / samples, 2e-6)
    if pole_radius(W) <= limit:
        return W
    W, _ = inner_coprime(minimal(W, tol=1e-8, scale=1.0))
    return inner_coprime(W, radius=limit, mirror=limit)[0]


def innovation_model(W: System, samples: int) -> System:
    """The stable minimum-phase factor with the same spectrum."""
    outer, _ = outer_inner(stabilise(W, samples))
    if outer.shape[1] < W.shape[1]:
        raise LowRankError(
            "A noise source is lost in round-off: the record is so smooth that its past predicts it almost "
            "exactly. Decimate it, or lower the rank.",
            code="oversampled",
        )
    return outer


def reflect_polynomial(a: Array) -> Array:
    """The monic polynomial with every root inside the unit circle; ``a`` itself if it is so already."""
    roots = np.roots(a)
    if np.all(np.abs(roots) <= STABLE_RADIUS):
        return a
    return np.poly(_mirror(roots)).real


def reflect_matrix(A: Array) -> Array:
    """``A`` with the same eigenvectors and stable eigenvalues; ``A`` itself if it is stable already."""
    if np.all(np.abs(np.linalg.eigvals(A)) <= STABLE_RADIUS):
        return A
    values, vectors = np.linalg.eig(A)
    return A + ((vectors * (_mirror(values) - values)) @ np.linalg.pinv(vectors)).real


def _mirror(roots: Array) -> Array:
    radius = np.maximum(np.abs(roots), STABLE_RADIUS)
    return roots / radius * np.minimum(1.0 / radius, STABLE_RADIUS)
