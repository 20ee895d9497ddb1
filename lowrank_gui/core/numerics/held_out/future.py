"""Whether the future of y1 helps to rebuild y2, as it must if H is unstable or not causal (Sims, 1972).

y2 is regressed on filters of y1's past, with and without one filter of its future for each unstable
pole. The errors are compared on stretches that the regression has not seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.held_out.basis import filter_bank, filtered, lag_poles
from lowrank_gui.core.numerics.held_out.folds import FOLDS, Folds, Samples
from lowrank_gui.core.tolerances import HELD_OUT_DEVIATIONS, LEAST_HELD_OUT_GAIN, LEAST_SHARE_BEYOND_NOISE

_MOST_COLUMNS = 240
_MOST_FILTERS = 40
_ROWS_PER_COLUMN = 16
_MOST_NOISE = 0.9
"""The share of the lowest point of y1's spectrum that may be sensor noise."""
_SLOW = 0.8
"""Plain lags describe a pole inside this radius well enough."""


@dataclass(frozen=True, eq=False)
class FutureTest:
    """``needed`` has a flag for each group of poles. ``error`` (p,) is the least held-out mean square."""

    needed: tuple[bool, ...]
    error: Array


def try_future(samples: Samples, groups: Sequence[Sequence[complex]], slow: Sequence[complex]) -> FutureTest:
    """Test each group of unstable poles. A pole is given by its mirror image, and a pair by one member.

    The regression also gets filters of the past at these images, and at the stable poles ``slow``.
    """
    images = [pole for group in groups for pole in group]
    past, lags = _past(samples, [*images, *slow])
    backwards = samples.sources[::-1]
    futures = [
        filtered(filter_bank(group, present=False), backwards)[::-1].reshape(len(past), -1)
        for group in groups
    ]
    rows = samples.rows(lags, min(samples.reach, max(4, len(images))))
    parts = [past.reshape(len(past), -1), *futures, samples.targets]
    edges = np.cumsum([0, *(part.shape[1] for part in parts)])
    if len(rows) < max(2 * edges[-2], 2 * FOLDS):
        return FutureTest((False,) * len(groups), np.zeros(samples.targets.shape[1]))
    folds = Folds(np.hstack([part[rows] for part in parts]))
    causal, *own, targets = map(np.arange, edges[:-1], edges[1:])
    every = np.arange(edges[-2])
    with_all, with_none = folds.errors(every, targets), folds.errors(causal, targets)
    helped = _is_worse(with_none, with_all)
    if helped.any():
        helped &= _beyond_noise(folds, causal, every[len(causal) :], targets, past.shape[1])
    needed = tuple(
        bool(
            helped.any()
            and (helped & _is_worse(folds.errors(np.setdiff1d(every, one), targets), with_all)).any()
        )
        for one in own
    )
    return FutureTest(needed, np.minimum(with_all.sum(axis=0), with_none.sum(axis=0)) / folds.rows)


def causal_error(samples: Samples) -> Array:
    """The held-out mean square error (p,) of the targets rebuilt from the sources' past. NaN if too short."""
    past, lags = _past(samples, [])
    rows, count = samples.rows(lags), past[0].size
    if len(rows) < max(2 * count, 2 * FOLDS):
        return np.full(samples.targets.shape[1], np.nan)
    folds = Folds(np.hstack([past[rows].reshape(len(rows), -1), samples.targets[rows]]))
    errors = folds.errors(np.arange(count), count + np.arange(samples.targets.shape[1]))
    return np.asarray(errors.sum(axis=0) / folds.rows)


def _past(samples: Samples, poles: Sequence[complex]) -> tuple[Array, int]:
    """The filters of the past (N, k, filters), and the samples that they take to start."""
    sources = samples.sources.shape[1]
    affordable = max(2, min(_MOST_COLUMNS, int(samples.measured.sum()) // _ROWS_PER_COLUMN) // sources)
    slowest = sorted((pole for pole in poles if abs(pole) > _SLOW), key=abs, reverse=True)[: affordable // 3]
    lags = min(_MOST_FILTERS, affordable - sum(1 + bool(pole.imag) for pole in slowest), samples.reach)
    return filtered(filter_bank([*lag_poles(lags, samples.targets), *slowest]), samples.sources), lags


def _is_worse(errors: Array, than: Array) -> Array:
    """For each target, whether the held-out errors (folds, p) are notably and steadily the larger."""
    gains = np.log(errors / than)
    steady = gains.mean(axis=0) > HELD_OUT_DEVIATIONS * gains.std(axis=0, ddof=1) / np.sqrt(FOLDS)
    return np.asarray(steady & (errors.sum(axis=0) > (1.0 + LEAST_HELD_OUT_GAIN) * than.sum(axis=0)))


def _beyond_noise(folds: Folds, past: Array, future: Array, targets: Array, sources: int) -> Array:
    """For each target, whether the future helps more than white noise on y1 can explain.

    The future helps to average such noise out, even if H is stable. The noise adds its variance to the
    diagonal of the orthonormal filters' products, so taking the right variance off again ends that help.
    """

    def product(rows: Array, columns: Array) -> Array:
        return np.asarray(folds.whole[rows[:, None], columns] / folds.rows)

    normal, across = product(past, past) + 1e-12 * np.eye(len(past)), product(future, past)
    floors = [np.linalg.eigvalsh(normal[own[:, None], own])[0] for own in np.split(past, sources)]
    root = np.repeat(np.maximum(floors, 1e-12), len(past) // sources) ** -0.5
    values, vectors = np.linalg.eigh(root[:, None] * normal * root)
    left, right = across * root @ vectors, vectors.T @ (root[:, None] * product(past, targets))
    new = np.linalg.pinv(product(future, future) - left / values @ left.T, 1e-10, hermitian=True)
    gains, possible = [], np.ones(len(targets), dtype=bool)
    for noise in np.linspace(0.0, _MOST_NOISE, 20) * values[0]:
        rest = product(future, targets) - left / (values - noise) @ right
        gains.append(np.where(possible, np.sum(rest * (new @ rest), axis=0), np.inf))
        # More noise than would leave y2 a negative error is impossible (Frisch's bound).
        possible &= np.diag(product(targets, targets)) - (1.0 / (values - noise)) @ right**2 > gains[-1]
    return np.asarray(np.min(gains, axis=0) > LEAST_SHARE_BEYOND_NOISE * gains[0])
