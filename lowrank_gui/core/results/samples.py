"""A model's excerpt as the held-out regressions take it: standardised, with its gaps filled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.numerics.held_out.folds import Samples
from lowrank_gui.core.numerics.imputation import imputed
from lowrank_gui.core.numerics.kalman import StateModel
from lowrank_gui.core.numerics.smoother import smooth
from lowrank_gui.core.results.excerpt import Excerpt
from lowrank_gui.core.results.partitioned import PartitionedFactor

_SHORT_WAIT = 8
_MOST_SMOOTHED = 64
"""With more states and many sources, as in a panel at full rank, the smoother would take a minute."""


def relation_samples(model: PartitionedFactor) -> Samples:
    """From y1 to y2, less any response to the inputs, in the units of ``model.derivation.level``."""
    excerpt, gains, first, second = _excerpt(model), model.derivation.gains, list(model.y1), list(model.y2)

    def compute() -> tuple[Array, Array]:
        # Where the input is not known, as before its dead time has passed, neither is the disturbance.
        known = np.isfinite(excerpt.u).all(axis=1, keepdims=True)
        rest = _centred(np.where(known, excerpt.y - _forced(model), np.nan), excerpt.starts)
        rest = excerpt.shifted(rest, excerpt.lags)
        return _filled(model, rest) / gains, _measured(rest[:, second])

    level, measured = model.remember("relation samples", compute)
    noise = model.noise[first] / gains[first]
    return Samples(level[:, first], level[:, second], measured, excerpt.starts, noise=noise)


def plant_samples(model: PartitionedFactor, outputs: Array, inputs: Array) -> Samples:
    """From these inputs to these outputs, each of unit variance. The model's response fills gaps."""
    excerpt, forced = _excerpt(model), _forced(model)
    y = forced + np.nan_to_num(_centred(excerpt.y - forced, excerpt.starts))
    u = np.nan_to_num(_centred(excerpt.u, excerpt.starts))
    measured = _measured(excerpt.y[:, outputs]) & np.isfinite(excerpt.u[:, inputs]).all(axis=1)
    u, y = u[:, inputs], y[:, outputs]
    return Samples(u / _spread(u), y / _spread(y), measured, excerpt.starts, 0, 0.0, _spread(u), _spread(y))


def delayed(samples: Samples, waits: Array) -> Samples:
    """With most of a dead time shifted out, so that the regression's lags start where the response does.

    ``waits`` (targets, sources) is in samples. A short wait is left in, and two samples of a long one,
    since a wait can be overestimated.
    """
    spare = np.where(waits > _SHORT_WAIT, waits - 2, 0)
    by_source = np.nan_to_num(spare.min(axis=0), posinf=0).astype(int)
    by_target = np.nan_to_num((spare - by_source).min(axis=1), posinf=0).astype(int)
    if not by_source.any() and not by_target.any():
        return samples
    measured = np.zeros(len(samples.measured), dtype=bool)
    measured[replace(samples, measured=~measured).rows(by_source.max(), by_target.max())] = True
    for lag in set(by_target):
        measured &= np.roll(samples.measured, -lag)
    sources, targets = _rolled(samples.sources, by_source), _rolled(samples.targets, -by_target)
    shift = int(by_source.sum() + by_target.sum())
    return replace(samples, sources=sources, targets=targets, measured=measured, shift=shift)


def _forced(model: PartitionedFactor) -> Array:
    """F_u u, less the means of its runs."""
    excerpt, response = _excerpt(model), model.input_response
    if response is None:
        return np.zeros(excerpt.y.shape)
    runs = np.split(np.nan_to_num(_centred(excerpt.u, excerpt.starts)), excerpt.starts[1:])
    return _centred(np.vstack([run(response, part) for part in runs]), excerpt.starts)


def _filled(model: PartitionedFactor, rest: Array) -> Array:
    """The disturbance, with the smoother's estimates in its gaps."""
    used, rest = sorted(model.y1 + model.y2), rest.copy()
    if model.derivation.level.order + model.rank > _MOST_SMOOTHED and model.rank > _MOST_SMOOTHED / 4:
        rest[:, used] = imputed(rest[:, used], _excerpt(model).starts)[0]
    elif np.isnan(rest[:, used]).any():
        gains = model.derivation.gains[used]
        states = StateModel.of(model.derivation.level.rows(used), np.maximum(model.noise[used] / gains, 1e-4))
        estimates = smooth(states, rest[:, used] / gains, _excerpt(model).starts).means * gains
        rest[:, used] = np.where(np.isnan(rest[:, used]), estimates, rest[:, used])
    return np.asarray(np.nan_to_num(rest))


def _excerpt(model: PartitionedFactor) -> Excerpt:
    assert model.excerpt is not None
    return model.excerpt


def _measured(values: Array) -> Array:
    """The rows in which more than half of these channels were measured."""
    return np.asarray(2 * np.isfinite(values).sum(axis=1) > values.shape[1])


def _centred(values: Array, starts: Sequence[int]) -> Array:
    parts = np.split(values, starts[1:])
    return np.vstack([p - np.nansum(p, axis=0) / np.maximum(np.isfinite(p).sum(axis=0), 1) for p in parts])


def _spread(values: Array) -> Array:
    spread = values.std(axis=0)
    return np.where(spread > 0.0, spread, 1.0)


def _rolled(values: Array, shifts: Array) -> Array:
    return np.column_stack([np.roll(column, shift) for column, shift in zip(values.T, shifts, strict=True)])
