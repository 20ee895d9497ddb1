"""Whether F_u and H reproduce the record that they were fitted to.

A fit is 100 (1 − ‖error‖ / ‖y − mean‖). A low one may be the fault of a large disturbance, so it is poor
only beside a reference: here a long regression, and on other data the model's fit to its own record.
"""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.filtering import run_two_sided
from lowrank_gui.core.lti.reduction import split
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.held_out.folds import Samples
from lowrank_gui.core.numerics.held_out.future import causal_error
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.samples import plant_samples, relation_samples
from lowrank_gui.core.results.zero_errors import live_part
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, NO_FIT, POOR_FIT_LOSS
from lowrank_gui.core.wording.plant import poor_fit_text

_MOST_SOURCES = 16
_FEW_CHANNELS = 8
_TRANSIENT_VALUES = 500_000


def poor_fit(model: PartitionedFactor) -> str:
    """A sentence if F_u or H fits its own record poorly, and else nothing."""

    def compute() -> str:
        for name in ("F_u", "H"):
            if (tried := _tried(model.delay_free, name)) is None:
                continue
            channels, samples, fits = tried
            reference = np.full(len(fits), np.nan)
            if fits.min() < 100 - POOR_FIT_LOSS and samples.sources.shape[1] <= _MOST_SOURCES:
                reference = _fit(causal_error(samples), samples)
            if (k := poorest(fits, reference)) is not None:
                return poor_fit_text(name, model.names[channels[k]], fits[k], reference[k], held_out=False)
        return ""

    return model.remember("poor fit", compute)


def own_fits(model: PartitionedFactor, name: str) -> Array:
    """The fit of F_u or H to each channel of the model's record. NaN where it is not known."""
    fits = np.full(len(model.names), np.nan)
    if (tried := _tried(model.delay_free, name)) is not None:
        fits[tried[0]] = tried[2]
    return fits


def poorest(fits: Array, reference: Array) -> int | None:
    """The channel that shows a poor fit best, or None if the fit is not poor.

    Among many channels a few always fit badly, so it takes half of them.
    """
    known = np.flatnonzero(np.isfinite(fits))
    if not len(known):
        return None
    behind = (reference - fits > POOR_FIT_LOSS) & (100 - fits > 2 * (100 - reference))
    poor = known[(behind | (fits < -NO_FIT) | (fits[known].max() < NO_FIT))[known]]
    if len(poor) < (1 if len(known) <= _FEW_CHANNELS else len(known) / 2):
        return None
    return int(poor[np.argmin(fits[poor])])


def _tried(model: PartitionedFactor, name: str) -> tuple[Array, Samples, Array] | None:
    """The channels that the block gives, its samples, and its fit to each."""

    def compute() -> tuple[Array, Samples, Array] | None:
        if model.excerpt is None or (name == "H" and (model.exact or model.rank > _MOST_SOURCES)):
            return None
        if (block := model.block(name)) is None or not (block.order or block.D.any()):
            return None
        if name == "H":
            channels, gains, samples = np.array(model.y2), model.derivation.gains, relation_samples(model)
            block = block.scaled(1.0 / gains[channels], gains[list(model.y1)])
        else:
            channels, inputs = live_part(block)
            samples = plant_samples(model, channels, inputs)
            block = block.rows(channels.tolist()).columns(inputs.tolist())
            block = block.scaled(1.0 / samples.target_scales, samples.source_scales)
        # What looks ahead has a transient at the end of each run too.
        ahead = block.advance or np.any(np.abs(model.roots(name).poles) > 1.0 + CIRCLE_MARGIN)
        kept = np.zeros(len(samples.measured), dtype=bool)
        kept[samples.rows(0, samples.reach // 4 if ahead else 0)] = True
        samples = replace(samples, measured=kept)
        return (channels, samples, _fit(_mean_square_error(block, samples), samples)) if kept.any() else None

    return model.remember(("own fit", name), compute)


def _fit(mean_square: Array, samples: Samples) -> Array:
    variance = np.maximum(samples.targets[samples.measured].var(axis=0), np.finfo(float).tiny)
    return np.asarray(100 * (1 - np.sqrt(mean_square / variance)))


def _mean_square_error(block: System, samples: Samples) -> Array:
    """Of the targets less the block's output, in each run from the initial state that fits best."""
    stable, runs = (
        split(block, 1.0 + CIRCLE_MARGIN)[0],
        np.split(np.arange(len(samples.measured)), samples.starts[1:]),
    )
    free, power = stable.C[None], stable.A
    longest = min(max(map(len, runs)), _TRANSIENT_VALUES // max(stable.C.size, 1))
    while len(free) < longest and np.abs(power).max(initial=0.0) > 1e-3:
        free, power = np.concatenate([free, free @ power]), power @ power
    errors = []
    for rows in runs:
        if not (kept := samples.measured[rows]).any():
            continue
        error = (samples.targets[rows] - run_two_sided(block, samples.sources[rows]))[kept]
        modes = free[: len(rows)][kept[: len(free)]]
        if 0 < 5 * stable.order <= error.size:
            # Each channel also has an offset, which the rows beyond the transient help to fix.
            flat, mean = modes.reshape(-1, stable.order), modes.sum(axis=0) / len(error)
            normal = flat.T @ flat - len(error) * mean.T @ mean
            pull = flat.T @ (error - error.mean(axis=0))[: len(modes)].ravel()
            error[: len(modes)] -= modes @ np.linalg.lstsq(normal, pull, rcond=1e-10)[0]
        errors.append(error - error.mean(axis=0))
    return np.asarray(np.mean(np.vstack(errors) ** 2, axis=0))
