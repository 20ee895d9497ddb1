"""Poles and transmission zeros of systems of any shape (Emami-Naeini and Van Dooren, 1982).

The zeros are the points z at which the pencil ``[[A − zI, B], [C, D]]`` loses rank.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvals

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.lti.delayed import Delayed, apart, delay_free
from lowrank_gui.core.lti.inverse import advance_columns
from lowrank_gui.core.lti.reduction import equilibrate, minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.tolerances import DELAY_TOLERANCE

_FEW_ROWS = 16


@dataclass(frozen=True, eq=False)
class Roots:
    """Finite poles and transmission zeros. ``delays`` counts the zeros at infinity of a causal system."""

    poles: Array
    zeros: Array
    delays: int = 0


def roots(system: System) -> Roots:
    """The roots of the transfer function, even if its realisation is not minimal."""
    return minimal_roots(minimal(system))


def minimal_roots(system: System) -> Roots:
    """The roots of a system that is known to be minimal. A dead time held apart adds no poles at 0."""
    finite, delays, rank = zero_structure(system)
    if not system.advance or isinstance(system, Delayed):
        return Roots(poles(system), finite, delays)
    # z**advance cancels poles at the origin, and leaves zeros there once they are used up.
    remaining = poles(system)
    at_origin = max(0, system.advance * rank - (system.order - len(remaining)))
    return Roots(remaining, _sort_roots(np.concatenate([finite, np.zeros(at_origin)])))


def poles(system: System) -> Array:
    """The finite poles of a minimal system, largest first."""
    system = delay_free(system)
    if system.advance:
        for _ in range(system.advance):
            system = advance_columns(system, system.shape[1])
        system = minimal(system)
    return _sort_roots(np.linalg.eigvals(system.A))


def zeros(system: System) -> Array:
    """The finite points where the transfer matrix loses rank, largest first."""
    return roots(system).zeros


def zero_structure(system: System) -> tuple[Array, int, int]:
    """The finite zeros of the pencil ``[[A − zI, B], [C, D]]``, its zeros at infinity, and its normal rank.

    Orthogonal deflation (Emami-Naeini and Van Dooren) leaves a square system with an invertible D.
    """
    if isinstance(system, Delayed):
        core, outputs, inputs = apart(system)
        finite, delays, rank = zero_structure(core)
        return finite, max(0, delays + sum(sorted(outputs)[:rank]) + sum(sorted(inputs)[:rank])), rank
    level = system.scaled(*equilibrate(system))
    size = np.linalg.norm(level.B) or 1.0
    a, b, c, d, ranks = _deflate(level.A, level.B / size, level.C * size, level.D)
    rank = ranks[-1]
    a, c, b, d = (matrix.T for matrix in _deflate(a.T, c.T, b.T, d.T)[:4])
    delays = sum(rank - earlier for earlier in ranks)
    if not len(a):
        return np.zeros(0, dtype=complex), delays, rank
    kernel = np.linalg.svd(np.hstack([c, d]))[2][len(d) :].T
    found = eigvals(np.hstack([a, b]) @ kernel, kernel[: len(a)], check_finite=False)
    finite = np.abs(found) < 1.0 / DELAY_TOLERANCE
    return _sort_roots(found[finite]), delays + int(np.sum(~finite)), rank


def group_roots(values: Array, tol: float = 1e-4) -> list[tuple[complex, int]]:
    """Each distinct root with its multiplicity. Round-off splits a k-fold root by about ``eps**(1/k)``."""
    groups: list[list[complex]] = []
    for value in values:
        near = (group for group in groups if abs(value - np.mean(group)) <= tol * max(1.0, abs(value)))
        group = next(near, None)
        if group is None:
            groups.append([value])
        else:
            group.append(value)
    return [(complex(np.mean(group)), len(group)) for group in groups]


def _deflate(a: Array, b: Array, c: Array, d: Array) -> tuple[Array, Array, Array, Array, list[int]]:
    """Remove states until D has full row rank, keeping the finite zeros. Also gives D's rank at each pass."""
    ranks = []
    if len(d) > _FEW_ROWS + sum(b.shape):  # the rows of a tall system span few directions
        c, d = np.hsplit(triangle(np.hstack([c, d])), [len(a)])
    while True:
        basis, values, _ = np.linalg.svd(d)
        rank = int(np.sum(values > DELAY_TOLERANCE))
        ranks.append(rank)
        c, d = basis.T @ c, (basis.T @ d)[:rank]
        _, values, states = np.linalg.svd(c[rank:])
        seen = int(np.sum(values > DELAY_TOLERANCE))
        c = c[:rank]
        if not seen:
            return a, b, c, d, ranks
        gone, kept = states[:seen], states[seen:]
        a, b, c, d = (
            kept @ a @ kept.T,
            kept @ b,
            np.vstack([gone @ a, c]) @ kept.T,
            np.vstack([gone @ b, d]),
        )


def _sort_roots(values: Array) -> Array:
    values = np.asarray(values, dtype=complex)
    return values[np.lexsort((-values.imag, -np.round(np.abs(values), 9)))]
