"""A record checked and standardised for estimation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array, where
from lowrank_gui.core.data.runs import ONE_RUN, Starts, centred, present_means, run_slices
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import EXACT_SLACK, FLOOR
from lowrank_gui.core.wording.findings.record import Constant
from lowrank_gui.core.wording.numbers import counted, listed

FEWEST_SAMPLES = 12
_EPS = float(np.finfo(float).eps)
_CHUNK = 16384


@dataclass(frozen=True, eq=False)
class Series:
    """The channels that vary, with zero mean and unit variance: ``y[:, columns] = means + scales · values``.

    ``floor`` is the level of round-off in ``values``. ``rounding`` is the standard deviation of the
    error from rounding each channel to its grid, or zero where the values lie on no grid.
    Gaps are NaN. ``starts`` is the first row of each run, and each run has its own means.
    """

    values: Array
    columns: tuple[int, ...]
    names: tuple[str, ...]
    scales: Array
    floor: float
    rounding: Array
    findings: tuple[Finding, ...]
    starts: Starts = ONE_RUN
    memo: dict[str, Any] = field(default_factory=dict, init=False, repr=False)
    """What ``numerics.moments`` has worked out about the gaps."""

    @cached_property
    def gapped(self) -> bool:
        return bool(np.isnan(self.values).any())

    @property
    def unbroken(self) -> bool:
        """Whether it is one run without gaps."""
        return len(self.starts) == 1 and not self.gapped

    @property
    def runs(self) -> list[Array]:
        return [self.values[run] for run in run_slices(self.starts, self.samples)]

    @property
    def samples(self) -> int:
        return int(self.values.shape[0])

    @property
    def channels(self) -> int:
        return int(self.values.shape[1])


def standardise(values: Array, names: Sequence[str], starts: Starts = ONE_RUN) -> Series:
    """Set constant channels aside, centre each run and scale. ``values`` is not changed."""
    samples = len(values)
    if samples < FEWEST_SAMPLES:
        raise _too_few(samples, values.shape[1], FEWEST_SAMPLES)
    low, high = extremes(values)
    peaks = np.maximum(np.abs(low), np.abs(high))
    if len(starts) > 1:
        low, high = extremes(centred(values, starts))
    varying = high - low > 16.0 * _EPS * peaks
    constant = where(~varying)
    if not varying.any():
        raise LowRankError("Every channel is constant, so there is nothing to identify.", code="constant")
    if extreme := where(varying & ((peaks > 1e100) | (peaks < 1e-100))):
        raise LowRankError(
            f"The values of {listed([names[k] for k in extreme])} reach {peaks[extreme[0]]:.3g}, too far "
            "from 1 to square. Rescale them, or declare the code that marks a missing value.",
            code="range",
            channels=extreme,
        )
    findings = (Constant([names[k] for k in constant], constant),) if constant else ()
    level = np.empty((samples, int(varying.sum())))
    for into, part in zip(_chunks(level), _chunks(values), strict=True):
        into[:] = part if varying.all() else part[:, varying]
    steps = np.array([_grid_step(column) for column in level[:20000].T])
    check_cancelled()
    for run in run_slices(starts, samples):
        level[run] -= present_means(level[run])
    check_cancelled()
    scales = np.sqrt(np.einsum("tc,tc->c", level, level) / samples)
    if np.isnan(scales).any():
        scales = np.sqrt(present_means(level**2))
    level /= scales
    # A large offset uses up digits: what is left of the signal has coarser round-off.
    floor = max(FLOOR, 100.0 * _EPS * float(np.max(peaks[varying] / scales)))
    columns = where(varying)
    rounding = steps / scales / np.sqrt(12.0)
    return Series(level, columns, tuple(names[k] for k in columns), scales, floor, rounding, findings, starts)


def plain_series(values: Array, starts: Starts = ONE_RUN) -> Series:
    """A series of values that are standardised already. Its channels have no names."""
    count = values.shape[1]
    return Series(
        values, tuple(range(count)), ("",) * count, np.ones(count), FLOOR, np.zeros(count), (), starts
    )


def check_length(series: Series, needed: int | None = None) -> None:
    """Refuse a record of fewer samples than ``needed``: by default, for a regression on all its channels."""
    samples = int(np.sum(~np.isnan(series.values))) // series.channels if series.gapped else series.samples
    if samples < (needed := needed or 2 * series.channels + 5 + len(series.starts)):
        raise _too_few(samples, series.channels, needed)


def _chunks(values: Array) -> Iterator[Array]:
    for start in range(0, len(values), _CHUNK):
        check_cancelled()
        yield values[start : start + _CHUNK]


def extremes(values: Array) -> tuple[Array, Array]:
    """The least and the greatest value of each column, whatever its gaps."""
    ends = [
        (np.fmin.reduce(rows, 1), np.fmax.reduce(rows, 1)) for rows in (c.T.copy() for c in _chunks(values))
    ]
    return np.fmin.reduce(ends, axis=(0, 1)), np.fmax.reduce(ends, axis=(0, 1))


def _too_few(samples: int, channels: int, needed: int) -> LowRankError:
    hint = " The array must be samples × channels: is it transposed?" if channels > samples else ""
    return LowRankError(
        f"Too few samples: {samples} for {counted(channels, 'channel')}, where at least {needed} are needed. "
        f"Use a longer record or fewer channels.{hint}",
        code="too-few-samples",
    )


def _grid_step(column: Array) -> float:
    """The step of the grid that a channel was rounded to; zero for none, or for a switched signal."""
    gaps = np.diff(np.unique(column[~np.isnan(column)]))
    gaps = gaps[gaps > 1e-9 * gaps.sum()]  # differences of rounded values are equal only to round-off
    if len(gaps) < 16:
        return 0.0
    multiples = gaps[gaps < 50.0 * gaps.min()] / gaps.min()
    on_grid = len(multiples) >= 12 and np.abs(multiples - np.round(multiples)).max() < 0.02
    return float(gaps.min()) if on_grid else 0.0


def disturbance_series(
    disturbance: Array, outputs: Series, names: Sequence[str], starts: Starts = ONE_RUN
) -> Series:
    """What measured inputs leave of ``outputs``. Round-off and rounding keep their absolute size."""
    spreads = (
        np.sqrt(present_means(centred(disturbance, starts) ** 2))[list(outputs.columns)] / outputs.scales
    )
    noisy = [
        k for k, spread in zip(outputs.columns, spreads, strict=True) if spread > EXACT_SLACK * outputs.floor
    ]
    if not noisy:
        raise LowRankError(
            "The inputs explain the outputs exactly, so there is no noise source to identify. Treat the "
            "inputs as ordinary channels, with y1 set to them: H is then the response.",
            code="deterministic",
        )
    series = standardise(np.where(np.isin(np.arange(len(names)), noisy), disturbance, 0.0), names, starts)
    shrink = spreads[np.isin(outputs.columns, series.columns)]
    rounding = outputs.rounding[np.isin(outputs.columns, series.columns)] / shrink
    floor = max(series.floor, outputs.floor / float(shrink.min()))
    return replace(series, floor=floor, rounding=rounding)
