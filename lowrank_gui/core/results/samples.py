"""A model's excerpt as the held-out regressions take it: standardised, with its gaps filled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.numerics.held_out.folds import Samples
from lowrank_gui.core.numerics.kalman import StateModel
from lowrank_gui.core.numerics.smoother import smooth
from lowrank_gui.core.results.excerpt import Excerpt
from lowrank_gui.core.results.partitioned import PartitionedFactor

_SHORT_WAIT = 8


def relation_samples(model: PartitionedFactor) -> Samples:
    """From y1 to y2, less any response to the inputs, in the units of ``model.derivation.level``."""
    excerpt, (_, rest, _) = _excerpt(model), filled(model)
    first, second = list(model.y1), list(model.y2)
    level = rest / model.derivation.gains
    return Samples(level[:, first], level[:, second], _measured(excerpt.y[:, second]), excerpt.starts)


def plant_samples(model: PartitionedFactor, outputs: Array, inputs: Array) -> Samples:
    """From these inputs to these outputs, each of unit variance."""
    excerpt, (forced, rest, u) = _excerpt(model), filled(model)
    measured = _measured(excerpt.y[:, outputs]) & np.isfinite(excerpt.u[:, inputs]).all(axis=1)
    return Samples(_unit(u[:, inputs]), _unit((forced + rest)[:, outputs]), measured, excerpt.starts)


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
    for shift in set(by_target):
        measured &= np.roll(samples.measured, -shift)
    sources, targets = _rolled(samples.sources, by_source), _rolled(samples.targets, -by_target)
    return Samples(sources, targets, measured, samples.starts, int(by_source.sum() + by_target.sum()))


def filled(model: PartitionedFactor) -> tuple[Array, Array, Array]:
    """F_u u, the rest of y, and u, each less the means of its runs. The model's smoother fills gaps in y."""

    def compute() -> tuple[Array, Array, Array]:
        excerpt, response = _excerpt(model), model.input_response
        u = np.nan_to_num(_centred(excerpt.u, excerpt.starts))
        forced = np.zeros(excerpt.y.shape)
        if response is not None:
            forced = np.vstack([run(response, part) for part in np.split(u, excerpt.starts[1:])])
            forced = _centred(forced, excerpt.starts)
        rest, used = _centred(excerpt.y - forced, excerpt.starts), sorted(model.y1 + model.y2)
        if np.isnan(rest[:, used]).any():
            gains = model.derivation.gains[used]
            noise = np.maximum(model.noise[used] / gains, 1e-4)
            states = StateModel.of(model.derivation.level.rows(used), noise)
            estimates = smooth(states, rest[:, used] / gains, excerpt.starts).means * gains
            rest[:, used] = np.where(np.isnan(rest[:, used]), estimates, rest[:, used])
        return forced, np.nan_to_num(rest), u

    return model.remember("filled excerpt", compute)


def _excerpt(model: PartitionedFactor) -> Excerpt:
    assert model.held_out is not None and model.held_out.excerpt is not None
    return model.held_out.excerpt


def _measured(values: Array) -> Array:
    """The rows in which more than half of these channels were measured."""
    return np.asarray(2 * np.isfinite(values).sum(axis=1) > values.shape[1])


def _centred(values: Array, starts: Sequence[int]) -> Array:
    parts = np.split(values, starts[1:])
    return np.vstack([p - np.nansum(p, axis=0) / np.maximum(np.isfinite(p).sum(axis=0), 1) for p in parts])


def _unit(values: Array) -> Array:
    spread = values.std(axis=0)
    return np.asarray(values / np.where(spread > 0.0, spread, 1.0))


def _rolled(values: Array, shifts: Array) -> Array:
    return np.column_stack([np.roll(column, shift) for column, shift in zip(values.T, shifts, strict=True)])
