"""Taking the content outside a chosen band out of a record, so that the fit ignores it.

One filter acts on every channel, which keeps the rank, H and F_u. White noise at each sensor's own level
takes the place of what it removes, so the record stays a low-rank process in white noise.
"""

import numpy as np
from scipy import linalg, signal

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import standardise
from lowrank_gui.core.numerics.autoregression import pilot
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.numerics.laguerre import warped_frequency
from lowrank_gui.core.tolerances import LEAST_NOISE

_ORDERS = {"highpass": 4, "lowpass": 8}
"""Each costs as many states for each source. These fall by 24 and by 48 dB an octave."""
_PASSED_LOSS = 0.1
"""The share of the power that may be lost at the band's edge, which is under 0.5 dB."""


def focus(runs: list[Array], outputs: int, low: float, high: float) -> list[Array]:
    """Centred runs of outputs and then inputs, with only ``low`` to ``high`` in rad/sample left in."""
    values = np.vstack(runs)
    free, mixing = _independent_columns(values)
    levels = _noise_levels(values[:, free])
    if not levels.any():
        return runs  # an exact relation is the same in every band
    sections = np.vstack(
        [_edge(kind, edge) for kind, edge in (("highpass", low), ("lowpass", high)) if 0.0 < edge < np.pi]
    )
    generator, focused = np.random.default_rng(0), []
    for run in runs:
        kept = np.abs(signal.sosfreqz(sections, 2.0 * np.pi * np.fft.rfftfreq(len(run)))[1]) ** 2
        noise = np.fft.rfft(generator.standard_normal((len(run), len(free))), axis=0)
        filler = np.fft.irfft(noise * np.sqrt(np.maximum(1.0 - kept, 0.0))[:, None], len(run), axis=0)
        filler = (filler * levels * (free < outputs)) @ mixing
        focused.append(signal.sosfilt(sections, run, axis=0) + filler)
    return focused


def _edge(kind: str, edge: float) -> Array:
    order = _ORDERS[kind]
    room = _PASSED_LOSS ** (0.5 / order * (1 if kind == "highpass" else -1))
    return np.asarray(signal.butter(order, float(warped_frequency(edge, room)) / np.pi, kind, output="sos"))


def _independent_columns(values: Array) -> tuple[Array, Array]:
    """Columns of which the others are fixed combinations, and the matrix that gives all from them."""
    sizes = np.linalg.norm(values, axis=0)
    factor, order = linalg.qr(values / np.where(sizes > 0.0, sizes, 1.0), mode="r", pivoting=True)
    free = np.sort(order[: int(np.sum(np.abs(np.diag(factor)) > LEAST_NOISE))])
    return free, np.linalg.lstsq(values[:, free] / sizes[free], values, rcond=None)[0] / sizes[free, None]


def _noise_levels(values: Array) -> Array:
    """The floor of what the other channels leave unexplained of each. An exact relation makes all zero."""
    series = standardise(values, [""] * values.shape[1])
    if series.samples < 8 * series.channels:
        return np.asarray(np.diff(values, axis=0).std(axis=0) / np.sqrt(2.0))
    model = pilot(series)
    if model.spreads.min() <= series.floor:
        return np.zeros(series.channels)
    own = 1.0 / np.linalg.norm(np.linalg.inv(model.factor(midpoint_grid(32))), axis=1)
    return np.asarray(np.quantile(own, 0.25, axis=0) * series.scales)
