"""Conversion between state space and polynomials in z⁻¹."""

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import Delayed
from lowrank_gui.core.lti.reduction import equilibrate, minimal
from lowrank_gui.core.lti.roots import zero_structure
from lowrank_gui.core.lti.system import System

_NEGLIGIBLE = 1e-11


def from_fraction(denominator: ArrayLike, numerator: ArrayLike) -> System:
    """``A(z⁻¹)⁻¹ B(z⁻¹)`` in observer form, from coefficients A[k] (p × p) and B[k] (p × m) of z⁻ᵏ."""
    below, above = np.asarray(denominator, dtype=float), np.asarray(numerator, dtype=float)
    _, outputs, inputs = above.shape
    length = max(len(below), len(above))
    below, above = (
        np.linalg.solve(below[0], np.pad(terms, ((0, length - len(terms)), (0, 0), (0, 0))))
        for terms in (below, above)
    )
    order = outputs * (length - 1)
    dynamics = np.eye(order, k=outputs)
    dynamics[:, :outputs] = -below[1:].reshape(order, outputs)[:, :order]
    forcing = (above[1:] - below[1:] @ above[0]).reshape(order, inputs)
    return System(dynamics, forcing, np.eye(outputs, order), above[0])


def from_polynomials(numerator: ArrayLike, denominator: ArrayLike) -> System:
    """A scalar system from coefficients of 1, z⁻¹, z⁻², …"""
    return from_fraction(np.reshape(denominator, (-1, 1, 1)), np.reshape(numerator, (-1, 1, 1)))


def entry_polynomials(system: System, row: int, column: int) -> tuple[Array, Array]:
    """One entry in lowest terms, as coefficients of 1, z⁻¹, … with a leading 1 in the denominator.

    The factor ``z**system.advance`` is left out. The numerator comes from the zeros, so a delay gives
    exact leading zeros and not round-off.
    """
    if isinstance(system, Delayed):
        numerator, denominator = entry_polynomials(system.core, row, column)
        dead_time = system.output_delays[row] + system.input_delays[column]
        return np.pad(numerator, (dead_time if numerator.any() else 0, 0)), denominator
    left, right = equilibrate(system)
    entry = minimal(system.scaled(left, right).rows([row]).columns([column]), scale=1.0)
    finite, delays, rank = zero_structure(entry)
    gain = entry.impulse(delays + 1)[delays, 0, 0]
    if not rank or (not entry.order and abs(gain) < _NEGLIGIBLE):
        return np.zeros(1), np.ones(1)
    numerator = np.concatenate([np.zeros(delays), gain * np.atleast_1d(np.poly(finite)).real])
    denominator = np.atleast_1d(np.poly(np.linalg.eigvals(entry.A))).real
    return _trim(numerator) / (left[row] * right[column]), _trim(denominator)


def _trim(terms: Array) -> Array:
    """Without the trailing round-off that roots at the origin leave."""
    return terms[: np.flatnonzero(np.abs(terms) > _NEGLIGIBLE * np.abs(terms).max())[-1] + 1]
