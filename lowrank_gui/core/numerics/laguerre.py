"""Frequency warping: a record expanded in Laguerre functions (Oppenheim and Johnson, 1972; Wahlberg, 1991).

The coefficients are a time series in which ``ζ⁻¹ = (z⁻¹ − a) / (1 − a z⁻¹)`` takes the place of z⁻¹, with
``a = (stretch − 1) / (stretch + 1)``. Frequency ω moves to θ, with ``tan(θ/2) = stretch · tan(ω/2)``.
Low frequencies spread out as under decimation, but nothing is filtered or aliased: the functions are
orthonormal, so white noise stays white, and a system keeps its order, its rank and its phase verdicts.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import check_cancelled

_TAPS = 6
"""Half the width of the interpolation kernel. It leaves a relative error of about 1e-11."""
_BATCH_VALUES = 1 << 18


def warped_frequency(omega: ArrayLike, stretch: float) -> Array:
    """Where ``omega`` moves to, in rad/sample. ``1 / stretch`` moves it back."""
    half = np.asarray(omega, dtype=float) / 2.0
    return np.asarray(2.0 * np.arctan2(stretch * np.sin(half), np.cos(half)))


def warped_length(samples: int, stretch: float) -> int:
    """How many Laguerre functions die out within a record: to about 1e-10."""
    count = samples / stretch
    return max(0, int(count - 8.5 * np.cbrt(count / 4.0)))


def warp(values: Array, stretch: float) -> Array:
    """The coefficients of samples × channels without gaps, as many as ``warped_length`` gives."""
    if stretch == 1.0:
        return values
    kept = warped_length(len(values), stretch)
    # Warps compose. One warp spreads the highest frequencies over ``stretch`` times the record's length.
    steps = max(1, int(np.ceil(np.log2(stretch))))
    for _ in range(steps):
        values = _warp_once(values, stretch ** (1.0 / steps))
    return values[:kept]


def _warp_once(values: Array, stretch: float) -> Array:
    samples, pole = len(values), (stretch - 1.0) / (stretch + 1.0)
    size = fft.next_fast_len(int(stretch * (samples + 14.0 * np.cbrt(samples))) + 32, real=True)
    omega = warped_frequency(2.0 * np.pi * np.arange(size // 2 + 1) / size, 1.0 / stretch)
    weights = (1.0 - pole * np.exp(-1j * omega)) / np.sqrt(1.0 - pole**2)
    result = np.empty((int(np.ceil(samples / stretch)), values.shape[1]))
    batch = max(4, 8 * _BATCH_VALUES // size)
    for first in range(0, values.shape[1], batch):
        part = slice(first, first + batch)
        spectrum = _transform_at(values[:, part], omega) * weights[:, None]
        result[:, part] = fft.irfft(spectrum, size, axis=0)[: len(result)]
    return result


def _transform_at(values: Array, omega: Array) -> Array:
    """``Σ values[t] exp(−iωt)`` at uneven frequencies, by Kaiser–Bessel gridding of a twice padded FFT."""
    samples, middle = len(values), len(values) // 2
    size, shape = fft.next_fast_len(2 * samples + 4 * _TAPS), 1.5 * np.pi
    times = np.arange(samples) - middle
    padded = np.zeros((size, values.shape[1]))
    padded[times] = values / special.i0(_TAPS * np.sqrt(shape**2 - (2 * np.pi * times / size) ** 2))[:, None]
    check_cancelled()
    grid = fft.fft(padded, axis=0).view(float)
    result = np.empty((len(omega), grid.shape[1]))
    batch = max(1, _BATCH_VALUES // (_TAPS * grid.shape[1]))
    for start in range(0, len(omega), batch):
        check_cancelled()
        places = omega[start : start + batch, None] * size / (2.0 * np.pi)
        near = np.floor(places).astype(int) + np.arange(1 - _TAPS, _TAPS + 1)
        root = np.sqrt(np.maximum(_TAPS**2 - (places - near) ** 2, 1e-30))
        kernel = np.sinh(shape * root) / (np.pi * root)
        result[start : start + batch] = (kernel[:, None] @ grid[near])[:, 0]
    return np.asarray(result.view(complex) * np.exp(-1j * omega * middle)[:, None])
