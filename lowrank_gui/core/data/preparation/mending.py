"""Steps that mend gaps and time stamps."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.faulty import clipped, outliers
from lowrank_gui.core.data.preparation.shaping import StepInput
from lowrank_gui.core.data.preparation.steps import step_error
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import bridge_gaps, row_spacing, run_slices, starts_from, stretches
from lowrank_gui.core.data.timing import clock_of, pauses
from lowrank_gui.core.tolerances import OUTLIER_DEVIATIONS


def mark_missing(work: StepInput, value: float = 0.0) -> Recording:
    return work.mapped(lambda column: np.where(column == value, np.nan, column))


def mark_range(work: StepInput, start: int = 0, stop: int | None = None) -> Recording:
    """Samples ``start`` to ``stop``, the last not included, become gaps."""
    rows = np.arange(work.recording.samples)
    stop = len(rows) if stop is None else stop
    if not 0 <= start < min(stop, len(rows)):
        raise step_error(f"The range {start:,} to {stop:,} holds none of the {len(rows):,} samples.")
    return work.mapped(lambda column: np.where((start <= rows) & (rows < stop), np.nan, column))


def mark_outliers(work: StepInput, limit: float = OUTLIER_DEVIATIONS) -> Recording:
    if limit < 2:
        raise step_error(f"An outlier lies at least 2 standard deviations out, not {limit:g}.")
    return work.mapped(lambda column: np.where(outliers(column, limit), np.nan, column))


def mark_clipped(work: StepInput) -> Recording:
    return work.mapped(lambda column: np.where(clipped(column), np.nan, column))


def split_runs(work: StepInput, at: int | None = None) -> Recording:
    """Start a new run at sample ``at`` or, without it, after each long pause of the clock."""
    old = work.recording
    if at is not None and not 0 < at < old.samples:
        raise step_error(f"A new run can start at samples 1 to {old.samples - 1:,}, not at {at:,}.")
    if at is None:
        _times(work)
    return replace(old, starts=tuple(sorted({*old.starts, *(pauses(old) if at is None else [at])})))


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

    new, old = work.mapped(filled), work.recording
    changed = [
        old.names[k] for k, column in work.columns() if (np.isnan(column) != np.isnan(new.values[:, k])).any()
    ]
    return replace(new, filled=tuple(dict.fromkeys([*old.filled, *changed])))


def trim_gaps(work: StepInput) -> Recording:
    """Keep the longest stretch in which none of the chosen channels has a gap."""
    complete = np.ones(work.recording.samples, dtype=bool)
    for _, column in work.columns():
        complete &= ~np.isnan(column)
    whole = stretches(complete)
    if not len(whole):
        raise step_error("No row has a value in every channel. Untick the channels with the most gaps.")
    start, stop = whole[np.argmax(np.diff(whole))]
    return work.recording.select(start=int(start), stop=int(stop))


def drop_empty_rows(work: StepInput) -> Recording:
    """Go to the rate of the chosen channels, if they have values in only every k-th row."""
    old, present = work.recording, np.zeros(work.recording.samples, dtype=bool)
    for _, column in work.columns():
        present |= ~np.isnan(column)
    if (spacing := row_spacing(present, old.starts)) == 1:
        raise step_error("The empty rows do not repeat evenly. Leave them: the fit allows for gaps.")
    runs = run_slices(old.starts, old.samples)
    kept = [np.arange(run.start + np.argmax(present[run]) % spacing, run.stop, spacing) for run in runs]
    rows, starts = np.concatenate(kept), starts_from([len(part) for part in kept])
    if not old.dt_known:  # time is counted in samples, and now in the new ones
        return replace(old, values=old.values[rows], times=None, starts=starts)
    times = None if old.times is None else old.times[rows]
    return replace(
        old, values=old.values[rows], times=times, dt=old.dt * spacing, starts=starts, dt_choices=()
    )


def _times(work: StepInput) -> Array:
    if work.recording.times is None:
        raise step_error("This step needs time stamps, and the recording has none.")
    return work.recording.times


def sort(work: StepInput) -> Recording:
    """Rows in the order of their stamps. Equal stamps keep their order, and runs are never interleaved.

    Runs that do not overlap in time are put in order too, and become one where the clock goes on.
    """
    old, times = work.recording, _times(work)
    parts = [run.start + np.argsort(times[run], kind="stable") for run in run_slices(old.starts, len(times))]
    ordered = sorted(parts, key=lambda rows: times[rows[0]])
    steps = np.array([times[later[0]] - times[earlier[-1]] for earlier, later in pairwise(ordered)])
    apart = np.ones(len(steps), dtype=bool)
    if (steps > 0).all() and any(first is not second for first, second in zip(parts, ordered, strict=True)):
        parts, apart = ordered, steps > 1.5 * old.dt
    order, firsts = np.concatenate(parts), np.cumsum([len(rows) for rows in parts])[:-1]
    return replace(old, values=old.values[order], times=times[order], starts=(0, *firsts[apart].tolist()))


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

    Where rows are missing the new ones are gaps.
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
