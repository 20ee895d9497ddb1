"""The band that holds a record's signal, from the spectrum of each channel."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import Starts, bridge_gaps, run_slices, stretches
from lowrank_gui.core.data.series import Series, standardise
from lowrank_gui.core.numerics.autoregression import pilot
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import (
    BAND_VARIANCE,
    FLAT_FLOOR,
    LEAST_COLOURED_SHARE,
    LONG_MEMORY,
    NARROW_BAND,
)

_LONGEST_SEGMENT = 1 << 14
_CELL_WIDTH = 0.06
"""The relative width of a cell of the spectrum: three times that of a mode with 1 % damping."""
_OCTAVE = 12
_PAST_PEAK = 1.25
"""The band reaches this far beyond the last peak and the bulk of the signal, so as to hold their flanks."""
_MID_BANDS = (0.3, 0.45), (0.55, 0.75)
"""As shares of the band: above a narrow signal, and below an anti-alias filter."""
_FEWEST_SAMPLES = 500
_FEWEST_WARPED = 250
_FEWEST_IN_RUN = 80
"""A stretch leaves at least this many samples in all, and in a run on average."""
_PROBED_SAMPLES, _PROBED_CHANNELS = 8192, 4
_BRIDGED_PHASE = 1.5
"""A gap is bridged if the band's highest frequency turns by less than this many radians in it."""


class CellSpectrum(NamedTuple):
    """The density of each channel (cells × channels), averaged over cells that widen with frequency."""

    edges: Array
    density: Array
    scatter: Array
    """The standard deviation of each cell's estimate, in dB."""


def narrow_edge(series: Series) -> float:
    """The band's upper edge in rad/sample, or π unless the band is narrow and a plain fit would suffer."""
    if series.samples < _FEWEST_SAMPLES or max(map(len, series.runs)) < 2 * _FEWEST_IN_RUN:
        return float(np.pi)
    runs = _bridged_runs(series)
    spectrum = cell_spectrum(runs)
    if (edge := signal_edge(spectrum)) > NARROW_BAND * np.pi or not _reaches_floor(spectrum):
        return float(np.pi)
    chosen = np.unique(np.linspace(0, series.channels - 1, _PROBED_CHANNELS).round().astype(int))
    head = np.vstack([run[:_PROBED_SAMPLES, chosen] for run in runs])[:_PROBED_SAMPLES]
    if not np.ptp(head, axis=0).any():
        return float(np.pi)
    starts = tuple(start for start in series.starts if start < len(head) - 1)
    return edge if pilot(standardise(head, [""] * len(chosen), starts)).lags >= LONG_MEMORY else float(np.pi)


def has_more_above(series: Series, edge: float) -> bool:
    """Whether the signal goes on beyond this frequency, with more than its tail."""
    return edge < signal_edge(cell_spectrum(_bridged_runs(series))) / np.sqrt(_PAST_PEAK)


def stretch_for(edge: float, samples: int, channels: int, runs: int = 1) -> float:
    """The warp that moves this edge to half the band, as far as the record's length allows; 1 for none."""
    fewest = max(_FEWEST_WARPED, 30 * min(channels, 16), _FEWEST_IN_RUN * runs)
    stretch = min(1.0 / np.tan(edge / 2.0), samples / fewest)
    return float(stretch) if stretch >= 1.5 else 1.0


def whole_pieces(values: Array, starts: Starts, edge: float) -> tuple[list[Array], float]:
    """The runs, cut at their long gaps, with the short ones bridged; and the share of values so made."""
    pieces, made = [], 0
    for run in (values[rows] for rows in run_slices(starts, len(values))):
        missing, usable = np.isnan(run), np.ones(len(run), dtype=bool)
        if missing.any():
            for column in missing.T:
                gaps = stretches(column)
                for start, stop in gaps[gaps[:, 1] - gaps[:, 0] > max(1.0, _BRIDGED_PHASE / edge)]:
                    usable[start:stop] = False
            run = np.column_stack([bridge_gaps(column) for column in run.T])
        for start, stop in stretches(usable):
            if stop - start >= 2 * _FEWEST_IN_RUN:
                pieces.append(run[start:stop])
                made += int(missing[start:stop].sum())
    return pieces, made / values.size


def _bridged_runs(series: Series) -> list[Array]:
    if not series.gapped:
        return series.runs
    return [np.nan_to_num(np.column_stack([bridge_gaps(column) for column in run.T])) for run in series.runs]


def cell_spectrum(runs: list[Array]) -> CellSpectrum:
    """Welch's estimate from centred runs without gaps."""
    lengths = [len(run) for run in runs]
    usual = sorted(lengths)[int(np.argmax(2 * np.cumsum(sorted(lengths)) >= sum(lengths)))]
    length = max(2, min(usual, sum(lengths) // 4, _LONGEST_SEGMENT) // 2 * 2)
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    power, count = np.zeros((runs[0].shape[1], length // 2)), 0
    for run in (run for run in runs if len(run) >= length):
        for segment in sliding_window_view(run, length, axis=0)[:: length // 2]:
            check_cancelled()
            power, count = power + np.abs(np.fft.rfft(segment * window)[:, 1:]) ** 2, count + 1
    cells = int(np.log(length / 2) / _CELL_WIDTH) + 2
    bounds = np.unique(np.geomspace(1, length // 2 + 1, cells).round().astype(int)) - 1
    widths = np.diff(bounds)
    density = np.add.reduceat(power.T, bounds[:-1]) / (widths[:, None] * count * np.sum(window**2))
    scatter = 4.34 / np.sqrt(count * np.maximum(widths / 2.0, 1.0))
    return CellSpectrum(np.minimum(2.0 * np.pi * (bounds + 0.5) / length, np.pi), density, scatter)


def signal_edge(spectrum: CellSpectrum) -> float:
    """The frequency, in rad/sample, above which the channels have no peak and little of their signal.

    A channel's signal is what stands above twice its median density. A white channel has none, so a
    broadband force does not hide that the responses to it are narrow.
    """
    tops, density = spectrum.edges[1:], np.maximum(spectrum.density, 1e-30)
    widths = np.diff(spectrum.edges)[:, None]
    rising = np.argsort(density, axis=0)
    middle = np.argmax(np.cumsum(widths[rising, 0], axis=0) >= np.pi / 2.0 - spectrum.edges[0], axis=0)
    floors = np.take_along_axis(np.take_along_axis(density, rising, 0), middle[None], 0)
    signal = np.cumsum(np.maximum(density - 2.0 * floors, 0.0) * widths, axis=0)
    coloured = signal[-1] > LEAST_COLOURED_SHARE * np.sum(density * widths, axis=0)
    if not coloured.any():
        return float(np.pi)
    bulk = np.median(tops[np.argmax(signal >= BAND_VARIANCE * signal[-1], axis=0)][coloured])
    peaks = _peaks(10.0 * np.log10(density), 1.5 + 2.0 * spectrum.scatter) & (density > 2.0 * floors)
    return float(min(np.pi, _PAST_PEAK * tops[peaks.any(axis=1)].max(initial=bulk)))


def _reaches_floor(spectrum: CellSpectrum) -> bool:
    """Whether some channel is flat in mid-band. A signal that only keeps falling is not band-limited."""
    middle = (spectrum.edges[1:] + spectrum.edges[:-1]) / (2.0 * np.pi)
    lower, upper = (spectrum.density[(middle > a) & (middle < b)].mean(axis=0) for a, b in _MID_BANDS)
    return bool(np.any(lower < FLAT_FLOOR * upper))


def _peaks(levels: Array, margin: Array) -> Array:
    """The local maxima that nothing higher follows, and that clear a cell just before by both margins."""
    earlier = np.pad(levels + margin[:, None], ((_OCTAVE, 0), (0, 0)), constant_values=np.inf)
    valleys = sliding_window_view(earlier, _OCTAVE + 1, axis=0).min(axis=2)
    risen = levels - margin[:, None] > valleys
    highest_onward = levels >= np.maximum.accumulate(levels[::-1], axis=0)[::-1]
    climbing = np.diff(levels, axis=0, prepend=np.inf) > 0.0
    return np.asarray(risen & highest_onward & climbing)
