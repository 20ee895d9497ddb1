"""Sample correlations of residuals, with the bounds that a right model keeps them in.

The bounds follow Bartlett's formula. Whiteness is tested as by Ljung and Box (1978):
N (N + 2) Σ r(k)² / (N − k) is χ² for white errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtri

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import Progress, silent

LEVEL = 0.99
_MOST_LAGS = 25
_MOST_VALUES = 1 << 24


@dataclass(frozen=True, eq=False)
class Correlation:
    """``values[l, i, j]`` correlates ``rows[i]`` at t with ``columns[j]`` at t − ``lags[l]``.

    If the two are unrelated, 99 % of the values lie within ±``bound[i, j]``.
    """

    lags: Array
    values: Array
    bound: Array
    rows: tuple[str, ...]
    columns: tuple[str, ...]


def correlate(
    first: Array, second: Array, rows: tuple[str, ...], columns: tuple[str, ...], progress: Progress = silent
) -> Correlation:
    """Of (N, a) with (N, b). The bound is Bartlett's, which allows for the colour of both."""
    first, second = _standardised(first), _standardised(second)
    most = _most_lags(len(first), 2 * len(rows) * len(columns))
    earlier = _products(second, first, most, progress)[:0:-1].transpose(0, 2, 1)
    values = np.concatenate([earlier, _products(first, second, most, progress)])
    taper = 1 - np.arange(1, most + 1)[:, None] / (most + 1)
    variance = 1 + 2 * (taper * _own_products(first, most, progress)).T @ _own_products(
        second, most, progress
    )
    bound = _quantile() * np.sqrt(np.maximum(variance, 0.05) / len(first))
    return Correlation(np.arange(-most, most + 1), values, bound, rows, columns)


def autocorrelate(errors: Array, names: tuple[str, ...], progress: Progress = silent) -> Correlation:
    """Of errors (N, c) that should be white, from lag 1: at lag 0 they may well be correlated."""
    errors, most = _standardised(errors), _most_lags(len(errors), len(names) ** 2)
    bound = np.full((len(names), len(names)), _quantile() / np.sqrt(len(errors)))
    return Correlation(
        np.arange(1, most + 1), _products(errors, errors, most, progress)[1:], bound, names, names
    )


def whiteness(correlation: Correlation, samples: int, share: float = 1.0) -> Array:
    """Ljung and Box's p-value (c,) for each channel of an autocorrelation. Below 0.01 it is not white.

    Where gaps were imputed, a sample is worth ``share`` of one.
    """
    own = np.diagonal(correlation.values, axis1=1, axis2=2)
    statistic = samples * (samples + 2) * np.sum(own**2 / (samples - correlation.lags)[:, None], axis=0)
    return np.asarray(chdtrc(len(correlation.lags), share * statistic))


def _quantile() -> float:
    return float(ndtri(0.5 + LEVEL / 2))


def _most_lags(samples: int, pairs: int) -> int:
    """Thousands of channels get fewer lags, which bounds the memory."""
    return min(_MOST_LAGS, samples // 5, max(3, _MOST_VALUES // max(1, pairs)))


def _standardised(values: Array) -> Array:
    return (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), np.finfo(float).tiny)


def _products(first: Array, second: Array, most: int, progress: Progress) -> Array:
    lags = _with_progress(range(most + 1), progress)
    return np.stack([first[lag:].T @ second[: len(second) - lag] for lag in lags]) / len(first)


def _own_products(values: Array, most: int, progress: Progress) -> Array:
    """Each column's autocorrelation at lags 1 to ``most``."""
    lags = _with_progress(range(1, most + 1), progress)
    return np.stack([np.einsum("ti,ti->i", values[lag:], values[:-lag]) for lag in lags]) / len(values)


def _with_progress(lags: range, progress: Progress) -> Iterator[int]:
    """The lags, with a chance to cancel before each."""
    for lag in lags:
        progress(0.0, "Correlating the residuals")
        yield lag
