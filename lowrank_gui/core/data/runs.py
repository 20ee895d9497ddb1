"""Several runs held in one array, one after the other. ``starts`` is the first row of each."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.tolerances import RESTART_OVERLAP

Starts = tuple[int, ...]
ONE_RUN: Starts = (0,)


def run_slices(starts: Sequence[int], samples: int) -> list[slice]:
    """The rows of each run."""
    return [slice(start, stop) for start, stop in pairwise([*starts, samples])]


def starts_from(lengths: Sequence[int]) -> Starts:
    """The starts of runs of these lengths. Empty ones are left out."""
    return tuple(np.cumsum([0, *(length for length in lengths if length)])[:-1].tolist()) or ONE_RUN


def starts_within(starts: Sequence[int], start: int, stop: int) -> Starts:
    """The starts of what rows ``start`` to ``stop`` hold."""
    return (0, *(first - start for first in starts if start < first < stop))


def stretches(mask: Array) -> Array:
    """The (start, stop) of each stretch of true values, shape (stretches, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def bridge_gaps(column: Array) -> Array:
    """A column with straight lines across its gaps, and its end values held."""
    missing = np.isnan(column)
    if not missing.any() or missing.all():
        return column
    return np.interp(np.arange(len(column)), np.flatnonzero(~missing), column[~missing])


def row_spacing(present: Array, starts: Sequence[int] = ONE_RUN) -> int:
    """The largest k such that, in each run, only every k-th row is ``present``."""
    steps = [np.diff(np.flatnonzero(present[run])) for run in run_slices(starts, len(present))]
    return max(1, int(np.gcd.reduce(np.concatenate(steps))))


def window_count(values: Array, starts: Sequence[int], lags: int) -> int:
    """How many windows of ``lags + 1`` rows have no gap and lie within one run."""
    return sum(int(window_mask(values[run], lags).sum()) for run in run_slices(starts, len(values)))


def window_mask(run: Array, lags: int) -> Array:
    """For each window of ``lags + 1`` rows of one run, whether it has no gap."""
    broken = np.concatenate([[0], np.cumsum(np.isnan(run @ np.ones(run.shape[1])))])
    return np.asarray(broken[lags + 1 :] == broken[: max(0, len(run) - lags)])


def present_means(values: Array) -> Array:
    """The mean of each column's values, or zero if it has none."""
    # A matrix product is several times faster than numpy's mean on narrow arrays.
    means = np.ones(len(values)) @ values / len(values)
    if not np.isnan(means).any():
        return np.asarray(means)
    present = ~np.isnan(values)
    return np.asarray(np.where(present, values, 0.0).sum(axis=0) / np.maximum(present.sum(axis=0), 1))


def centred(values: Array, starts: Sequence[int] = ONE_RUN) -> Array:
    """A copy in which each channel has zero mean in each run. Gaps stay."""
    level = np.array(values, dtype=float)
    for run in run_slices(starts, len(level)):
        level[run] -= present_means(level[run])
    return level


def restarts(times: Array) -> Starts:
    """The runs of a clock that is set back and then goes on. A few rows out of order make no run."""
    back = np.flatnonzero(np.diff(times) < 0) + 1
    back = back[(back >= RESTART_OVERLAP) & (back <= len(times) - RESTART_OVERLAP)]
    for offset in range(RESTART_OVERLAP):
        back = back[(times[back + offset] <= times[back - 1]) & (times[back - 1 - offset] >= times[back])]
        if offset:
            rising = times[back + offset] >= times[back + offset - 1]
            back = back[rising & (times[back - offset] >= times[back - offset - 1])]
    return (0, *back.tolist())
