"""A dead time for each channel and each input, and whether it pays to hold it apart from the states."""

from typing import NamedTuple

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import Starts, bridge_gaps, run_slices, starts_from
from lowrank_gui.core.data.series import standardise
from lowrank_gui.core.estimators.time_base.band import cell_spectrum, signal_edge, stretch_for
from lowrank_gui.core.estimators.time_base.onsets import FEWEST_BLOCKS, Link, find_links, onset
from lowrank_gui.core.estimators.variates import Subspace
from lowrank_gui.core.lti.onset import Onset
from lowrank_gui.core.numerics.laguerre import warp
from lowrank_gui.core.tolerances import LONG_DEAD_TIME, WAVE_GAIN

_MOST_PAIRS = 120
_FEW_PAIRS = 16
"""Short dead times are only reported, so they are measured only between so few inputs and outputs."""
_MOST_CAUSES = 4
_MOST_COMPARED = 5
_MOST_VALUES = 1 << 21
_COMPARED_SAMPLES = 4000
_HORIZON = 12
_SMOOTH = 4.0
"""From this stretch on, a few states can carry a lag of tens of samples."""


class DeadTimes(NamedTuple):
    """In samples, for each output and each input. ``held`` has the long ones among those ``found``."""

    found: Onset
    held: Onset


def channel_dead_times(values: Array) -> DeadTimes:
    """How much later each standardised channel is than the earliest one that it is related to."""
    channels = values.shape[1]
    values = values[: max(_MOST_VALUES // channels, 2000)]
    # Among many channels, each is compared with a few only, so that the cost stays linear.
    references = channels if channels * (channels - 1) <= 2 * _MOST_PAIRS else max(1, _MOST_PAIRS // channels)
    pairs = [(first, second) for first in range(references) for second in range(first + 1, channels)]
    whole = _bridged(values)
    groups, found, held = np.arange(channels), np.zeros(channels, int), np.zeros(channels, int)
    links = find_links(whole, pairs)
    if references < channels and all(link.lag < LONG_DEAD_TIME for link in links):
        links = []
    for link in links:  # a spanning tree of the strongest links
        if groups[link.earlier] != groups[link.later]:
            wanted = link.lag >= LONG_DEAD_TIME or references == channels
            lag, moved = (
                onset(_for_regression(values, whole), link) if wanted else 0,
                groups == groups[link.later],
            )
            for delays, step in ((found, lag), (held, lag * (lag >= LONG_DEAD_TIME))):
                delays[moved] += delays[link.earlier] + step - delays[link.later]
                joined = moved | (groups == groups[link.earlier])
                delays[joined] -= delays[joined].min()
            groups[moved] = groups[link.earlier]
    return _confirmed(whole, Onset(found, found[:0]), Onset(held, held[:0]))


def input_dead_times(y: Array, u: Array) -> DeadTimes:
    """Dead times whose sum, for an output and an input, is no longer than that output takes to answer."""
    outputs, inputs = y.shape[1], u.shape[1]
    values = np.hstack([y, u])[: max(_MOST_VALUES // (outputs + inputs), 2000)]
    whole = _bridged(values)
    pairs = [(outputs + j, i) for i in range(outputs) for j in range(inputs)]
    first = np.full((outputs, inputs), np.inf)
    links = find_links(whole, pairs, causal=True)
    for link in links:
        wanted = link.lag >= LONG_DEAD_TIME or len(pairs) <= _FEW_PAIRS
        lag = onset(_for_regression(values, whole), link, _other_causes(link, links)) if wanted else 0
        first[link.later, link.earlier - outputs] = lag
    found = Onset.of_lags(first)
    held = Onset(*(delays * (delays >= LONG_DEAD_TIME) for delays in (found.outputs, found.inputs)))
    return _confirmed(whole, found, held)


def advances(delays: Onset) -> Array:
    """How much earlier to take each output, and then each input, so that no dead time is left."""
    shifts = np.concatenate([delays.outputs, -delays.inputs])
    return np.asarray(shifts - shifts.min(), dtype=int)


def aligned(values: Array, starts: Starts, shifts: Array) -> tuple[Array, Starts]:
    """Each column that many samples earlier. Every run loses the rows that not all columns reach."""
    if not shifts.any():
        return values, starts
    rows = [np.arange(run.start, run.stop - shifts.max()) for run in run_slices(starts, len(values))]
    taken = np.take_along_axis(values, np.concatenate(rows)[:, None] + shifts, axis=0)
    return taken, starts_from([len(run) for run in rows])


def _other_causes(link: Link, links: list[Link]) -> list[Link]:
    return [other for other in links if other.later == link.later and other is not link][:_MOST_CAUSES]


def _bridged(values: Array) -> Array:
    if not np.isnan(values).any():
        return values
    return np.nan_to_num(np.column_stack([bridge_gaps(column) for column in values.T]))


def _for_regression(values: Array, whole: Array) -> Array:
    """A bridged gap blurs an onset, so rows with gaps are left out where enough others remain."""
    return values if whole is values or np.isnan(values).mean() < 0.03 else whole


def _confirmed(values: Array, found: Onset, held: Onset) -> DeadTimes:
    """The dead times, if the aligned channels have a model of lower BIC than those recorded.

    A wave that crosses a structure also arrives late. There the states that carry it are needed anyway.
    """
    shifts, none = advances(held), Onset(0 * held.outputs, 0 * held.inputs)
    if not shifts.any():
        return DeadTimes(found, held)
    by_shift = np.argsort(shifts, kind="stable")
    chosen = np.unique(by_shift[np.linspace(0, len(shifts) - 1, _MOST_COMPARED).round().astype(int)])
    values, shifts = values[:, chosen], shifts[chosen]
    shifted = aligned(values, (0,), shifts)[0]
    if len(shifted) < FEWEST_BLOCKS:
        return DeadTimes(none, none)
    stretch = stretch_for(signal_edge(cell_spectrum([values])), len(shifted), len(chosen))
    rows = min(len(shifted), int(_COMPARED_SAMPLES * stretch))
    # With this faint noise both fits have full rank, so that their criteria compare.
    dither = 1e-3 * np.random.default_rng(0).standard_normal((rows, len(chosen)))
    recorded, moved = (_least_bic(warp(part[:rows] + dither, stretch)) for part in (values, shifted))
    # The two fits see different samples at the ends, which moves a criterion by chance.
    if recorded - moved < 3.0 * np.sqrt(4.0 * shifts.sum() / stretch):
        return DeadTimes(none, none)
    may_be_wave = stretch >= _SMOOTH and shifts.max() < _HORIZON * stretch
    return DeadTimes(found, none if may_be_wave and recorded - moved < WAVE_GAIN * rows / stretch else held)


def _least_bic(values: Array) -> float:
    series = standardise(values, [""] * values.shape[1])
    horizon = int(np.clip(series.samples // (6 * series.channels), 2, _HORIZON))
    subspace = Subspace.of(series, horizon, horizon)
    units = 2.0 * subspace.lagged.rows * np.log(series.scales).sum()
    return float(subspace.table(series.channels).bic.min() + units)
