"""A record whose gaps are drawn from their distribution, for what can only be computed on whole records.

The distribution comes from the record itself and from no model of it. So a spectrum or a fit of the result
estimates that of the record as it would have been, as in Rubin's (1987) imputation.
"""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import leading_axes
from lowrank_gui.core.data.runs import ONE_RUN, centred, present_means, run_slices
from lowrank_gui.core.data.series import FEWEST_SAMPLES, Series, extremes, standardise
from lowrank_gui.core.numerics.moments import completed, gap_model
from lowrank_gui.core.progress import Progress, silent

_MOST_DYNAMIC = 16
"""With more channels, the others at the same time say enough of a gap. An autoregression costs too much."""
_AXES, _SWEEPS = 12, 24


def imputed(
    values: Array, starts: Sequence[int] = ONE_RUN, progress: Progress = silent
) -> tuple[Array, float]:
    """The values without gaps, the same every time, and the share of a complete record that they are worth.

    A channel with hardly any values is filled with their mean.
    """
    missing = np.isnan(values)
    if not missing.any():
        return values, 1.0
    whole = np.empty(values.shape)
    for run in run_slices(starts, len(values)):
        whole[run] = np.where(missing[run].all(axis=0), present_means(values), present_means(values[run]))
    spans = np.ptp(extremes(centred(values, starts)), axis=0)
    moving = ((~missing).sum(axis=0) >= FEWEST_SAMPLES) & (spans > 1e-13 * np.abs(whole).max(axis=0))
    columns, share = np.flatnonzero(moving), 1.0
    if missing[:, columns].any():
        series = standardise(values[:, columns], [""] * len(columns), tuple(starts))
        if series.channels <= min(_MOST_DYNAMIC, series.samples / 8):
            share, drawn = gap_model(series, progress).share, completed(series)
        else:
            share, drawn = 1.0 - float(missing[:, columns].mean()), _from_other_channels(series)
        whole[:, columns[list(series.columns)]] += drawn * series.scales
    return np.where(missing, whole, values), share


def imputed_in_line(
    values: Array, starts: Sequence[int], delays: Sequence[int], progress: Progress = silent
) -> tuple[Array, float]:
    """``imputed``, with each channel's dead time taken out meanwhile: no autoregression reaches so far."""
    if not (offsets := max(delays) - np.array(delays)).any():
        return imputed(values, starts, progress)
    spare, columns = int(offsets.max()), np.arange(values.shape[1])
    runs = np.searchsorted(starts, np.arange(len(values)), "right") - 1
    rows = (np.arange(len(values)) + spare * runs)[:, None] + offsets
    lined = np.full((len(values) + spare * len(starts), len(columns)), np.nan)
    lined[rows, columns] = values
    whole, share = imputed(lined, [start + spare * k for k, start in enumerate(starts)], progress)
    return whole[rows, columns], share


def _from_other_channels(series: Series) -> Array:
    """Principal components by EM (Stock and Watson, 2002), plus noise as large as what they leave."""
    missing, whole = np.isnan(series.values), np.nan_to_num(series.values)
    count = max(1, min(_AXES, series.channels // 4, series.samples // 4))
    for sweep in range(_SWEEPS):
        # The axes are let in one by one. Spare ones would fit the first guesses, and so keep them.
        axes = leading_axes(whole, 1 + sweep * count // _SWEEPS)[1]
        common = whole @ axes @ axes.T
        np.copyto(whole, common, where=missing)
    spreads = np.sqrt(present_means((series.values - common) ** 2))
    whole[missing] += np.random.default_rng(0).standard_normal(missing.sum()) * spreads[missing.nonzero()[1]]
    return np.asarray(whole)
