"""The step that takes out a tone, such as mains hum."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.preparation.shaping import StepInput
from lowrank_gui.core.data.preparation.steps import step_error
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import present_means

_FEWEST_SAMPLES = 64
_SEARCHED_SAMPLES, _PADDING = 1 << 16, 16
_STEADY_CYCLES = 200
"""A mains tone keeps its amplitude and its frequency for about this long."""


def remove_tone(work: StepInput, frequency: float | None = None) -> Recording:
    """Subtract the sinusoid that fits each channel best, by least squares, stretch by stretch.

    ``frequency`` is a fraction of the Nyquist frequency, and is refined from the data. By default it is that
    of the line that stands out most. Unlike a notch filter, this adds no dynamics.
    """
    if frequency is not None and not 0.0 < frequency < 1.0:
        raise step_error("A tone's frequency must lie between 0 and the Nyquist frequency.")
    if (samples := work.recording.samples) < _FEWEST_SAMPLES:
        raise step_error(f"A tone cannot be found in {samples} samples: it takes {_FEWEST_SAMPLES}.")
    omega = _line(work, frequency)
    count = int(np.ceil(samples * omega / (2.0 * np.pi * _STEADY_CYCLES)))

    def without(column: Array) -> Array:
        return np.concatenate([_less_sinusoid(part, omega) for part in np.array_split(column, count)])

    return work.mapped(without)


def _line(work: StepInput, near: float | None) -> float:
    """In rad/sample."""
    from scipy.ndimage import median_filter

    length = min(work.recording.samples, _SEARCHED_SAMPLES)
    power = np.zeros(_PADDING * length // 2 + 1)
    for _, column in work.columns():
        level = np.nan_to_num(column[:length] - present_means(column[:length, None]))
        own = np.abs(np.fft.rfft(level * np.hanning(length), _PADDING * length)) ** 2
        power += own / (own.sum() or 1.0)
    if near is None:
        coarse = power[::_PADDING]
        near = 2.0 * int(np.argmax((coarse / (median_filter(coarse, 25) + 1e-12))[4:-1]) + 4) / length
    centre, reach = round(near * (len(power) - 1)), max(2 * _PADDING, round(0.01 * near * len(power)))
    first = max(centre - reach, 1)
    return float(np.pi * (first + np.argmax(power[first : centre + reach])) / (len(power) - 1))


def _less_sinusoid(part: Array, omega: float) -> Array:
    """The amplitude and the phase may drift linearly, which also makes up for a small error in ``omega``."""
    times, known = np.arange(len(part)), ~np.isnan(part)
    waves = np.column_stack([np.cos(omega * times), np.sin(omega * times)])
    waves = np.hstack([waves, waves * np.linspace(-1.0, 1.0, len(part))[:, None]])
    weights = np.linalg.lstsq(np.column_stack([waves, np.ones(len(part))])[known], part[known])[0]
    return np.asarray(part - waves @ weights[:-1])
