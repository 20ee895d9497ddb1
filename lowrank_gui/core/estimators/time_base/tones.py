"""Whether one tone, with its harmonics, is the signal of a record, as in three-phase currents."""

from typing import NamedTuple

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.tolerances import STEADY_TONE_RATIO, TONE_SIGNAL_SHARE

_FEWEST_CYCLES, _MOST_CYCLES = 16, 64
"""Fewer cycles do not part a line from its neighbours. Over more, a mains frequency wanders."""
_LOBE = 3
"""Half the width of the main lobe of Blackman's window, in bins."""
_HARMONICS = 25
_MOST_SAMPLES, _MOST_CHANNELS = 1 << 16, 16


class DominantTone(NamedTuple):
    """``omega`` is in rad/sample, and ``share`` is the mean part of a channel's variance in its lines."""

    omega: float
    share: float


def dominant_tone(series: Series) -> DominantTone | None:
    """The tone that holds nearly all of every channel, if there is one."""
    chosen = np.unique(np.linspace(0, series.channels - 1, _MOST_CHANNELS).round().astype(int))
    values = np.nan_to_num(max(series.runs, key=len)[:_MOST_SAMPLES, chosen])
    cycles = int(np.argmax(_power(values[:, :2]).sum(axis=1)))
    if cycles < _FEWEST_CYCLES:
        return None
    values = values[: len(values) * _MOST_CYCLES // cycles]
    power = _power(values)
    total, peak = power.sum(axis=1), int(np.argmax(power.sum(axis=1)))
    distance = np.abs(np.arange(len(power)) - peak)
    beside = total[(distance > _LOBE) & (distance <= 4 * _LOBE)]
    if peak <= _LOBE or total[peak] <= STEADY_TONE_RATIO * beside.mean():
        return None
    centre = float(np.average(np.flatnonzero(distance <= _LOBE), weights=total[distance <= _LOBE]))
    harmonic = np.clip(np.round(np.arange(len(power)) / centre), 1, _HARMONICS)
    lines = np.abs(np.arange(len(power)) - harmonic * centre) <= _LOBE
    shares = power[lines].sum(axis=0) / np.maximum(power.sum(axis=0), 1e-300)
    if shares.min() < TONE_SIGNAL_SHARE:
        return None
    return DominantTone(2.0 * np.pi * centre / len(values), float(shares.mean()))


def _power(values: Array) -> Array:
    return np.abs(np.fft.rfft(values * np.blackman(len(values))[:, None], axis=0)) ** 2
