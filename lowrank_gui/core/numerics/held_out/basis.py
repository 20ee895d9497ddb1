"""Orthonormal filters of a signal's past: lags, Laguerre filters, and filters at given poles.

They are the states of all-pass sections in series (Takenaka and Malmquist; see Ninness and Gustafsson,
1997). White noise gives each the same variance and leaves them uncorrelated.
"""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System

_LARGEST_RADIUS = 0.9999


def _section(pole: complex) -> System:
    """A real pole's all-pass, or a conjugate pair's, as a lattice of rotations."""
    pole *= min(1.0, _LARGEST_RADIUS / (abs(pole) or 1.0))
    if not pole.imag:
        root = np.sqrt(1.0 - pole.real**2)
        return System(np.array(pole.real), np.array(root), np.array(root), np.array(-pole.real))
    inner, outer = 2.0 * pole.real / (1.0 + abs(pole) ** 2), -(abs(pole) ** 2)
    first, second = np.sqrt(1.0 - inner**2), np.sqrt(1.0 - outer**2)
    dynamics = np.array([[inner, first * outer], [first, -inner * outer]])
    return System(dynamics, second * np.array([first, -inner]), np.array([0.0, second]), np.array(-outer))


def filter_bank(poles: Sequence[complex], present: bool = True) -> System:
    """One input, and an output for each real pole and two for each pair, which is given by one member.

    Poles at 0 give plain lags. These start at the present sample, or without ``present`` at the one before.
    """
    sections = [_section(complex(pole)) for pole in poles]
    size = sum(section.order for section in sections)
    dynamics, forcing = np.zeros((size, size)), np.zeros((size, 1))
    reads, direct, done = np.zeros((1, size)), 1.0, 0
    for section in sections:
        own = slice(done, done + section.order)
        dynamics[own], forcing[own] = section.B @ reads, section.B * direct
        dynamics[own, own] = section.A
        reads, direct, done = section.D * reads, section.D.item() * direct, own.stop
        reads[:, own] = section.C
    if present:
        return System(dynamics, forcing, dynamics, forcing)
    return System(dynamics, forcing, np.eye(size), np.zeros((size, 1)))


def lag_poles(count: int, signal: Array) -> list[float]:
    """Poles for ``count`` filters that reach as far back as ``signal`` (N, c) needs.

    A signal that fills the band gets plain lags. A slow one gets four, and then Laguerre filters.
    """
    # For a flat spectrum up to ω, the differences have ω²/3 of the power. Two lags leave white noise out.
    first, second = (np.sum(signal[lag:] * signal[:-lag]) for lag in (1, 2))
    bandwidth = np.sqrt(2.0 * max(1.0 - second / first, 1e-6)) if first > 0.5 * np.sum(signal**2) else np.pi
    pole = float(np.clip(1.0 - bandwidth, 0.0, 0.98))
    return [0.0] * min(count, 4) + [pole] * (count - 4)


def filtered(bank: System, signal: Array) -> Array:
    """Each channel of ``signal`` (N, c) through the bank, as (N, c, filters)."""
    return np.stack([run(bank, column) for column in signal.T], axis=1)
