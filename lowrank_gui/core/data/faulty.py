"""Samples that a sensor got wrong: outliers, and values clipped at the end of its range."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import bridge_gaps
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import CLIPPED_PILE, OUTLIER_DEVIATIONS

_NEIGHBOURS = 4
_BLOCK = 64
_FITTED_SAMPLES = 20_000
_MOST_SEARCHED = 8
_MAD_TO_DEVIATION = 1.4826
_FEWEST_LEVELS = 20
"""A channel with fewer distinct values is switched, and has neither outliers nor clipping."""


def clipped(column: Array) -> Array:
    """Which samples sit at the channel's least or greatest value, if they pile up there."""
    found = np.zeros(len(column), dtype=bool)
    ends = [column == end.reduce(column) for end in (np.fmin, np.fmax)]
    if max(int(at_end.sum()) for at_end in ends) < CLIPPED_PILE:
        return found
    _, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    if len(counts) >= _FEWEST_LEVELS:
        for at_end, inward in zip(ends, (counts, counts[::-1]), strict=True):
            if inward[0] >= CLIPPED_PILE * inward[1:6].mean():
                found |= at_end
    return found


def outliers(column: Array, limit: float = OUTLIER_DEVIATIONS) -> Array:
    """Which samples of one run lie over ``limit`` local standard deviations from what their neighbours imply.

    A sample is compared with its least-squares interpolation from both sides, which suits smooth and
    rough signals alike. The worst of each neighbourhood is replaced, and the search repeats.
    """
    found, present = np.zeros(len(column), dtype=bool), ~np.isnan(column)
    if present.sum() < _BLOCK or len(np.unique(column[present][:_FITTED_SAMPLES])) < _FEWEST_LEVELS:
        return found
    values = column[present] - np.median(column[present])
    around = sliding_window_view(np.pad(values, 3, "reflect"), 7)
    apart = np.abs(values - np.median(around, axis=1))
    # A running median follows a step, so the edges of a step are never suspects.
    suspect = apart > 2.0 * _local_spread(apart)
    flagged = apart > 3.0 * limit * np.maximum(_local_spread(apart), _local_spread(values))
    cleaned = bridge_gaps(np.where(flagged, np.nan, values))
    for _ in range(6):
        check_cancelled()
        error = _interpolation_error(cleaned)
        size = np.abs(error) / _local_spread(error)
        worst = size >= sliding_window_view(np.pad(size, _NEIGHBOURS), 2 * _NEIGHBOURS + 1).max(axis=1)
        worst &= (size > limit) & (flagged | (suspect & (apart > 0.5 * np.abs(error))))
        worst[:_NEIGHBOURS] = worst[-_NEIGHBOURS:] = False
        if not worst.any():
            break
        flagged, cleaned = flagged | worst, cleaned - error * worst
    found[present] = flagged
    return found


def with_outliers(values: Array) -> tuple[int, ...]:
    """Some of the channels that have outliers, quickly: only around their sharpest bend is each searched."""
    bends = np.nan_to_num(np.abs(np.diff(values, 2, axis=0)))
    typical = bends.sum(axis=0) / np.maximum(np.count_nonzero(bends, axis=0), 1)
    sharpness = bends.max(axis=0, initial=0.0) / np.maximum(typical, 1e-300)
    found = []
    for k in np.argsort(-sharpness)[:_MOST_SEARCHED].tolist():
        if sharpness[k] > OUTLIER_DEVIATIONS:
            first = max(0, int(np.argmax(bends[:, k])) - 8 * _BLOCK)
            found += [k] * bool(outliers(values[first : first + 16 * _BLOCK, k]).any())
    return tuple(sorted(found))


def _interpolation_error(values: Array) -> Array:
    windows = sliding_window_view(np.pad(values, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    fitted = windows[_NEIGHBOURS : -_NEIGHBOURS : 1 + len(values) // _FITTED_SAMPLES]
    pairs = fitted[:, :_NEIGHBOURS] + fitted[:, :_NEIGHBOURS:-1]
    weights = np.linalg.lstsq(pairs, fitted[:, _NEIGHBOURS])[0]
    return np.asarray(windows @ np.concatenate([-weights, [1.0], -weights[::-1]]))


def _local_spread(values: Array) -> Array:
    """A robust standard deviation at each sample: the largest of its block, the next ones and the record."""
    size = np.abs(values)
    blocks = np.median(np.pad(size, (0, -len(size) % _BLOCK), "reflect").reshape(-1, _BLOCK), axis=1)
    nearby = sliding_window_view(np.pad(blocks, 1), 3).max(axis=1)
    # Half the mean keeps the spread positive where most values are equal, as with coarse rounding.
    least = max(float(np.median(size)), 0.5 * float(np.minimum(size, np.quantile(size, 0.98)).mean()), 1e-300)
    return np.asarray(_MAD_TO_DEVIATION * np.repeat(np.maximum(nearby, least), _BLOCK)[: len(size)])
