"""A model's spectra and coherences beside those measured by Welch's method."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import ONE_RUN, Starts
from lowrank_gui.core.estimators.time_base.dead_times import aligned
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.blocks import Model

_RIDGE = 1e-10
_SHORT_RECORD = 1024


@dataclass(frozen=True, eq=False)
class SpectralCheck:
    """Each channel's power density and multiple coherence, (F, c) at ``omega`` in rad/sample.

    A channel of y2 is set against y1, one of y1 against y2, and at full rank each against the others.
    ``segments`` is the number that Welch's method averaged.
    """

    omega: Array
    measured_power: Array
    model_power: Array
    measured_coherence: Array
    model_coherence: Array
    segments: int


def check_spectra(
    model: Model, disturbance: Array, progress: Progress, starts: Starts = ONE_RUN
) -> SpectralCheck:
    # A dead time changes neither a power nor a coherence, but Welch's segments may be shorter than it.
    disturbance, starts = aligned(disturbance, starts, np.array(model.delays))
    samples, channels = disturbance.shape
    # A short record needs longer segments than usual: a delay across one would lower the coherence.
    length = max(8, samples // max(5, channels + 1) // 2 * 2) if samples < _SHORT_RECORD else None
    measured = welch(disturbance, length, progress, starts)
    densities = measured.density, model.delay_free.spectrum(measured.omega)
    powers = [np.diagonal(density, axis1=1, axis2=2).real.copy() for density in densities]
    coherences = [_coherence(density, power, model) for density, power in zip(densities, powers, strict=True)]
    return SpectralCheck(
        measured.omega, powers[0], powers[1], coherences[0], coherences[1], measured.segments
    )


def _coherence(density: Array, power: Array, model: Model) -> Array:
    """The share of each channel's power that its group explains. NaN where there is no group."""
    scale = 1 / np.sqrt(np.maximum(power, np.finfo(float).tiny ** 0.5))
    unit = density * scale[:, :, None] * scale[:, None, :] + _RIDGE * np.eye(power.shape[1])
    first, second = list(model.y1), list(model.y2)
    coherence = np.full(power.shape, np.nan)
    if second:
        for explained, group in ((second, first), (first, second)):
            cross = unit[:, group][:, :, explained]
            weights = np.linalg.solve(unit[:, group][:, :, group], cross)
            coherence[:, explained] = np.sum(cross.conj() * weights, axis=1).real
    elif len(first) > 1:
        inverse = np.linalg.inv(unit[:, first][:, :, first])
        coherence[:, first] = 1 - 1 / np.diagonal(inverse, axis1=1, axis2=2).real
    return np.clip(coherence, 0.0, 1.0)
