"""Simulated panels: many channels that share a few sources, each with noise of its own."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from tests.support.systems import random_system, step_by_step

KINDS = ("autoregressive", "lagged", "state space", "own filters")
NOISES = {
    "white": {},
    "uneven": {"uneven": True},
    "coloured": {"colour": 0.7, "uneven": True},
    "coloured, correlated": {"colour": 0.5, "neighbours": 0.3},
}
_SETTLING = 100


class Panel(NamedTuple):
    y: np.ndarray
    common: np.ndarray


def common_part(kind, channels, samples, sources, rng):
    shocks = rng.standard_normal((samples + _SETTLING, sources))
    if kind == "state space":
        system = random_system(rng.integers(1 << 30), channels, sources, sources + 2, radius=0.8)
        return step_by_step(system, shocks)[_SETTLING:]
    if kind == "own filters":
        mixed = [[(rng.standard_normal(), rng.uniform(-0.8, 0.8)) for _ in shocks.T] for _ in range(channels)]
        columns = [
            sum(lfilter([b], [1, -a], e) for (b, a), e in zip(row, shocks.T, strict=True)) for row in mixed
        ]
        return np.column_stack(columns)[_SETTLING:]
    factors = np.column_stack([lfilter([1], [1, -rng.uniform(0.3, 0.85)], e) for e in shocks.T])
    if kind == "lagged":
        factors = np.hstack([factors, np.roll(factors, 1, axis=0)])
    return factors[_SETTLING:] @ rng.standard_normal((factors.shape[1], channels))


def panel(channels, samples, sources, noise, seed, kind="lagged", colour=0.0, neighbours=0.0, uneven=False):
    """``noise`` is each channel's share of variance, or about that if ``uneven``.

    Each channel's noise has a pole of up to ``colour``, and the correlation ``neighbours`` with the next.
    """
    rng = np.random.default_rng([seed, channels, samples])
    common = common_part(kind, channels, samples, sources, rng)
    own = lfilter([1], [1, -neighbours], rng.standard_normal((samples, channels)), axis=1)
    if colour:
        own = np.column_stack([lfilter([1], [1, -rng.uniform(0, colour)], column) for column in own.T])
    level = common.std(axis=0)
    if uneven:
        level = np.sqrt(np.mean(level**2) * rng.uniform(0.4, 1.6, channels))
    own *= np.sqrt(noise / (1 - noise)) * level / own.std(axis=0)
    return Panel(common + own + rng.uniform(-5, 5, channels), common)


def common_error(estimate, common):
    """The relative root mean square error of a common part, each channel about its mean."""
    estimate, common = (part - part.mean(axis=0) for part in (estimate, common))
    return np.linalg.norm(estimate - common) / np.linalg.norm(common)
