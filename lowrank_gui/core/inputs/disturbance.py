"""What is left of y once F_u u is taken away, the response to the state before the record included."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.inputs.long_model import LongModel
from lowrank_gui.core.inputs.target import solve
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System

_MOST_VALUES = 4_000_000


def subtract_response(system: System, y: Array, u: Array, long: LongModel) -> Array:
    """y (N, c) less the response to u (N, k) from the initial state that fits best, an offset allowed for.

    The fit is on the whitened signals, so an exact relation holds after the long model's lags.
    """
    rest = y - run(system, u)
    if not system.order:
        return rest
    lags = long.lags
    longest = max(_MOST_VALUES // (y.shape[1] * system.order), 2 * (lags + system.order))
    free = _free_responses(system, min(len(y), longest), 2 * (lags + system.order) + 50)
    both = np.concatenate([free, rest[: len(free), :, None]], axis=2)
    both = long.whiten(both)
    rows = (both - both.mean(axis=0)).reshape(-1, system.order + 1)
    # States that die within the whitening filter's memory leave only round-off to fit.
    ridge = 1e-3 * np.eye(system.order, system.order + 1) * np.linalg.norm(free, axis=(0, 1))[:, None]
    rows = np.vstack([rows, ridge])
    return y - run(system, u, solve(rows[:, :-1], rows[:, -1]))


def whitened_deviance(disturbance: Array, long: LongModel) -> float:
    """−2 log likelihood of a disturbance (N, c) under the long model's A(z), up to a constant."""
    white = long.whiten(disturbance[:, :, None])[:, :, 0]
    spread = np.linalg.svd(white - white.mean(axis=0), compute_uv=False) / np.sqrt(len(white))
    # An exact direction is whitened by the floor, so it must count as one and no less.
    return float(2 * len(white) * np.log(np.maximum(spread, 0.5)).sum())


def _free_responses(system: System, longest: int, shortest: int) -> Array:
    """C Aᵗ as (samples, c, order), until it has died away."""
    terms, power = system.C[None], system.A
    while len(terms) < longest and (len(terms) < shortest or np.abs(power).max() > 1e-8):
        terms, power = np.concatenate([terms, terms @ power]), power @ power
    return terms[:longest]
