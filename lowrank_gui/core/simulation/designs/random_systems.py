"""Seeded random systems, for the design bench and for tests."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.factors import outer_inner
from lowrank_gui.core.lti.system import System

_RADII = (0.3, 0.85)
_SEPARATION = 0.08


def random_system(m: int, p: int, order: int, seed: int = 0) -> System:
    """A stable, minimum-phase W of size (m + p) × m with ``order`` states.

    The first m rows are an admissible y1, and W1(∞) is lower triangular with a positive diagonal.
    W1 itself may or may not be minimum phase.
    """
    if m < 1 or p < 0 or order < 0 or seed < 0:
        raise LowRankError(
            "A random system needs m of 1 or more, and p, order and seed of 0 or more.", "model"
        )
    generator = np.random.default_rng([seed, m, p, order])
    basis = np.linalg.qr(generator.standard_normal((order, order)))[0]
    A = basis @ _modal_matrix(order, generator) @ basis.T
    B = generator.standard_normal((order, m))
    C = generator.standard_normal((m + p, order)) / np.sqrt(max(order, 1))
    D = generator.standard_normal((m + p, m))
    D[:m] = 0.5 * np.tril(D[:m], -1) + np.diag(generator.uniform(0.7, 1.5, m))
    system = System(A, B, C, D)
    if p > 0:
        return system  # A tall system with generic entries has no zeros at all.
    return outer_inner(system)[0]


def _modal_matrix(order: int, generator: np.random.Generator) -> Array:
    """Block-diagonal (order, order) with real poles and pairs, kept apart so that no state is redundant."""
    matrix = np.zeros((order, order))
    poles: list[complex] = []
    separation = _SEPARATION
    while (k := len(poles)) < order:
        pair = order - k >= 2 and generator.random() < 0.7
        angle = generator.uniform(0.2, np.pi - 0.2) if pair else np.pi * generator.integers(2)
        pole = generator.uniform(*_RADII) * np.exp(1j * angle)
        if any(abs(pole - other) < separation for other in poles):
            separation *= 0.98
        elif pair:
            matrix[k : k + 2, k : k + 2] = [[pole.real, pole.imag], [-pole.imag, pole.real]]
            poles += [pole, pole.conjugate()]
        else:
            matrix[k, k] = pole.real
            poles.append(pole)
    return matrix
