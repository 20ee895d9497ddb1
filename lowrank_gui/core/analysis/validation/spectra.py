"""A model's spectra and coherences beside those measured by Welch's method."""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import ONE_RUN, Starts
from lowrank_gui.core.estimators.time_base.dead_times import aligned
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.blocks import Model

_RIDGE = 1e-10
_SHORT_RECORD = 1024
_MOST_AT_ONCE, _PART = 300, 100
_BY_CHANNEL = ("measured_power", "model_power", "measured_coherence", "model_coherence")


@dataclass(frozen=True, eq=False)
class SpectralCheck:
    """Each channel's power density and multiple coherence, (F, c) at ``omega`` in rad/sample.

    A channel of y2 is set against y1, one of y1 against y2, and at full rank each against the others.
    Of a y2 of over 300 channels, y1 is set against the first hundred.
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
    first, second, free = list(model.y1), list(model.y2), model.delay_free
    if len(second) <= _MOST_AT_ONCE:
        return _check(free, disturbance, first, second, progress, starts)
    # The cost is cubic in the channels, so each part of a large y2 is set against y1 by itself.
    parts = np.array_split(second, -(-len(second) // _PART))
    checks = [_check(free, disturbance, first, part.tolist(), progress, starts, _PART) for part in parts]
    whole = {name: getattr(checks[0], name) for name in _BY_CHANNEL}
    for part, check in zip(parts, checks, strict=True):
        for name, values in whole.items():
            values[:, part] = getattr(check, name)[:, part]
    return replace(checks[0], **whole)


def _check(
    model: Model,
    values: Array,
    y1: list[int],
    y2: list[int],
    progress: Progress,
    starts: Starts,
    part: int = 0,
) -> SpectralCheck:
    """Of these channels alone. All parts of size ``part`` get the same frequencies."""
    used, (samples, channels) = sorted(y1 + y2), values.shape
    # A short record needs longer segments than usual: a delay across one would lower the coherence.
    length = max(8, samples // max(5, channels + 1) // 2 * 2) if samples < _SHORT_RECORD else None
    measured = welch(values[:, used], min(64, max(8, samples // part)) if part else length, progress, starts)
    factor = model.spectral_factor.rows(used).response(measured.omega)
    modelled = factor @ factor.conj().transpose(0, 2, 1) + np.diag(model.noise[used] ** 2)
    powers, coherences = np.zeros((2, len(factor), channels)), np.full((2, len(factor), channels), np.nan)
    first, second = (np.searchsorted(used, group).tolist() for group in (y1, y2))
    for k, density in enumerate((measured.density, modelled)):
        powers[k][:, used] = power = np.diagonal(density, axis1=1, axis2=2).real
        coherences[k][:, used] = _coherence(density, power, first, second)
    return SpectralCheck(
        measured.omega, powers[0], powers[1], coherences[0], coherences[1], measured.segments
    )


def _coherence(density: Array, power: Array, first: list[int], second: list[int]) -> Array:
    """The share of each channel's power that its group explains. NaN where there is no group."""
    scale = 1 / np.sqrt(np.maximum(power, np.finfo(float).tiny ** 0.5))
    unit = density * scale[:, :, None] * scale[:, None, :] + _RIDGE * np.eye(power.shape[1])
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
