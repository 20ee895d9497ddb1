"""Steps that mend gaps and time stamps."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.preparation.shaping import StepInput, bridge_gaps
from lowrank_gui.core.data.preparation.steps import step_error
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.timing import clock_of


def runs(mask: Array) -> Array:
    """The (start, stop) of each run of true values, shape (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def mark_missing(work: StepInput, value: float = 0.0) -> Recording:
    return work.mapped(lambda column: np.where(column == value, np.nan, column))


def fill_gaps(work: StepInput, method: str = "linear") -> Recording:
    """Fill the gaps that have a value on both sides. Gaps at the ends are left."""
    if method not in ("linear", "hold"):
        raise step_error(f"Gaps are filled by the method linear or hold, not {method!r}.")

    def filled(column: Array) -> Array:
        present = np.flatnonzero(~np.isnan(column))
        result = column.copy()
        if len(present):
            inside = slice(present[0], present[-1])
            if method == "linear":
                result[inside] = bridge_gaps(column)[inside]
            else:
                result[inside] = np.repeat(column[present[:-1]], np.diff(present))
        return result

    return work.mapped(filled)


def trim_gaps(work: StepInput) -> Recording:
    """Keep the longest stretch in which none of the chosen channels has a gap."""
    complete = np.ones(work.recording.samples, dtype=bool)
    for _, column in work.columns():
        complete &= ~np.isnan(column)
    stretches = runs(complete)
    if not len(stretches):
        raise step_error("No row has a value in every channel. Untick the channels with the most gaps.")
    start, stop = stretches[np.argmax(np.diff(stretches))]
    return work.recording.select(start=int(start), stop=int(stop))


def _times(work: StepInput) -> Array:
    if work.recording.times is None:
        raise step_error("This step needs time stamps, and the recording has none.")
    return work.recording.times


def sort(work: StepInput) -> Recording:
    """Rows in the order of their stamps. Equal stamps keep their order."""
    times = _times(work)
    order = np.argsort(times, kind="stable")
    return replace(work.recording, values=work.recording.values[order], times=times[order])


def merge_duplicates(work: StepInput) -> Recording:
    """One row for each stamp, in order: the mean of the rows that share it."""
    stamps, group = np.unique(_times(work), return_inverse=True)

    def mean(column: Array) -> Array:
        present = ~np.isnan(column)
        with np.errstate(invalid="ignore"):
            return np.bincount(group, np.where(present, column, 0)) / np.bincount(group, present)

    return replace(work.recording, values=work.rebuilt(len(stamps), mean), times=stamps)


def even_grid(work: StepInput) -> Recording:
    """Interpolate linearly to one row for each sample time, which removes jitter.

    Where rows are missing the new ones are gaps, to be filled or trimmed by a step of their own.
    """
    merged = merge_duplicates(work)
    work = replace(work, recording=merged)
    clock = clock_of(_times(work), merged.dated, merged.dt)
    ticks = clock.ticks(_times(work))
    samples = int(ticks[-1] + 1e-6) + 1
    if samples > 20 * merged.samples:
        raise step_error(f"An even grid would need {samples:,} rows to hold {merged.samples:,} samples.")
    grid = np.arange(samples, dtype=float)
    # A stamp that is on the grid but for round-off must keep its value, even beside a gap.
    ticks = np.where(np.abs(ticks - np.round(ticks)) < 1e-6, np.round(ticks), ticks)
    after = np.searchsorted(ticks, grid).clip(0, len(ticks) - 1)
    before = (after - 1).clip(0)
    far = np.minimum(np.abs(ticks[after] - grid), np.abs(grid - ticks[before])) > 0.5
    hole = far & (ticks[after] - ticks[before] > 1.5)
    values = work.rebuilt(samples, lambda column: np.where(hole, np.nan, np.interp(grid, ticks, column)))
    return replace(merged, values=values, times=clock.times(grid))
