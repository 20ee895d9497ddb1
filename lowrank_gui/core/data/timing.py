"""The sample time that time stamps imply, and their faults."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import run_slices
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.tolerances import JITTER, PAUSE_SAMPLES
from lowrank_gui.core.wording.findings.timing import (
    CoarseStamps,
    Holidays,
    TimeDuplicates,
    TimeGaps,
    TimeJitter,
    TimeOrder,
)
from lowrank_gui.core.wording.numbers import counted

DAY = 86400.0
MONTH = 365.2425 * DAY / 12


@dataclass(frozen=True)
class Clock:
    """An even grid from ``start``. Months and working days are even on the calendar, not in seconds."""

    start: float
    dt: float
    kind: Literal["seconds", "months", "weekdays"] = "seconds"

    def ticks(self, times: Array) -> Array:
        """Stamps as sample numbers: 0, 1, 2, … for a faultless recording."""
        if self.kind == "months":
            return (_months(times) - _months(np.array(self.start))) / round(self.dt / MONTH)
        if self.kind == "weekdays":
            return np.busday_count(_days(np.array(self.start)), _days(times)).astype(float)
        return (times - self.start) / self.dt

    def times(self, ticks: Array) -> Array:
        """The stamps of sample numbers."""
        if self.kind == "months":
            months = _months(np.array(self.start)) + ticks.astype(int) * round(self.dt / MONTH)
            return months.astype("M8[M]").astype("M8[s]").astype(float)
        if self.kind == "weekdays":
            return (
                np.busday_offset(_days(np.array(self.start)), ticks.astype(int)).astype("M8[s]").astype(float)
            )
        return self.start + ticks * self.dt


def _days(times: Array) -> Array:
    return np.floor(times / DAY).astype(np.int64).astype("M8[D]")


def _months(times: Array) -> Array:
    return _days(times).astype("M8[M]").astype(np.int64)


def clock_of(times: Array, dated: bool, dt: float | None = None) -> Clock:
    """The grid that the stamps, in any order, most nearly lie on. ``dt`` fixes its step."""
    back = np.flatnonzero(np.diff(times) < 0) + 1
    if 0 < len(back) < 0.05 * len(times) and dt is None:  # separate runs, whose stamps may interleave
        longest = clock_of(max(np.split(times, back), key=len), dated)
        return replace(longest, start=float(times.min()))
    stamps = np.unique(times)
    steps = np.diff(stamps)
    if not len(steps):
        return Clock(float(stamps[0]), dt or 1.0)
    start, usual = float(stamps[0]), float(np.quantile(steps, 0.5, method="lower"))
    if dated:
        months = round(usual / MONTH)
        if months and abs(usual - months * MONTH) < 4 * DAY and np.diff(_months(stamps)).all():
            four_weekly = np.ptp(steps) == 0 and usual % (7 * DAY) == 0
            if not four_weekly and dt in (None, months * MONTH):
                return Clock(start, months * MONTH, "months")
        weekdays = usual == DAY and dt in (None, DAY) and steps.max() >= 3 * DAY
        if weekdays and steps.min() == DAY and np.is_busday(_days(stamps)).all():
            return Clock(start, DAY, "weekdays")
    return Clock(start, dt or _mean_step(times, stamps, usual))


def _mean_step(times: Array, stamps: Array, usual: float) -> float:
    """The mean of the steps that skip no sample, less the digits that the stamps cannot support."""
    steps = np.diff(stamps)
    if _coarse(times):
        changes = np.flatnonzero(np.diff(times)) + 1
        return float(f"{(times[changes[-1]] - times[changes[0]]) / (changes[-1] - changes[0]):.9g}")
    single = steps[steps < 1.5 * usual]
    if len(single) < 0.9 * len(steps) and steps.max() < 2.01 * usual and _rounded(stamps):
        single = steps
    mean = float(single.mean())
    doubt = max(float(np.ptp(single)), float(np.spacing(np.abs(stamps).max()))) / len(single)
    for digits in range(1, 13):
        if abs((short := float(f"{mean:.{digits}g}")) - mean) <= doubt:
            return short
    return float(f"{mean:.12g}")


def _rounded(stamps: Array) -> bool:
    """Whether the stamps are an even grid written with too few digits: 0, 1, 3, 4, 5, 7 for steps of 4/3."""
    error = stamps - np.linspace(stamps[0], stamps[-1], len(stamps))
    return bool(np.ptp(error) <= 1.01 * np.diff(stamps).min()) and len(stamps) >= 50


def _coarse(times: Array) -> bool:
    """Whether the clock ticks more slowly than the samples come, so that equal runs of rows share a stamp."""
    steps = np.diff(times)
    lengths = np.diff(np.flatnonzero(steps))
    return bool(len(lengths) > 2 and steps.min() == 0 and np.ptp(lengths) <= 1 and lengths.mean() > 1.2)


def duration(seconds: float) -> str:
    """A sample time in the unit that suits it."""
    units = ((12 * MONTH, "year"), (MONTH, "month"), (7 * DAY, "week"), (DAY, "day"))
    for size, name in units:
        if seconds >= size and abs(seconds / size - round(seconds / size)) < 1e-9:
            return counted(round(seconds / size), name)
    for size, name in ((3600.0, "h"), (60.0, "min")):
        if seconds % size == 0:
            return f"{seconds / size:g} {name}"
    size, name = (1.0, "s") if seconds >= 1e-4 else (1e-6, "µs") if seconds >= 1e-6 else (1e-9, "ns")
    return f"{seconds / size:.6g} {name}"


def pauses(recording: Recording) -> tuple[int, ...]:
    """The rows that follow a pause of the clock, after which the system may be in another state."""
    if recording.times is None or recording.samples < 3:
        return ()
    steps = np.diff(recording.times)
    usual = max(recording.dt, float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0)
    return tuple((np.flatnonzero(steps > PAUSE_SAMPLES * usual) + 1).tolist())


def restart_notes(recording: Recording) -> tuple[str, ...]:
    """How a file that was just read came to have several runs."""
    if recording.times is None or len(starts := recording.starts) == 1:
        return ()
    return (f"Runs: {len(starts):,}, since the clock restarts, first at sample {starts[1]:,}.",)


def timing_findings(recording: Recording) -> tuple[Finding, ...]:
    """Rows out of order, repeated stamps, missing rows and jitter, within each run."""
    times = recording.times
    if times is None or len(times) < 3:
        return ()
    runs = run_slices(recording.starts, len(times))
    if _coarse(times[max(runs, key=lambda run: run.stop - run.start)]):
        return (CoarseStamps(),)
    found: list[Finding] = []
    within = ~np.isin(np.arange(1, len(times)), recording.starts)
    spans = np.array(sorted((times[run].min(), times[run].max()) for run in runs))
    # Runs that share no time may be pieces of one record in the wrong order.
    apart = bool(np.all(spans[1:, 0] > spans[:-1, 1]))
    if len(back := np.flatnonzero((np.diff(times) < 0) & (within | apart))):
        found.append(TimeOrder(len(back), int(back[0]) + 1))
    stamps = [np.unique(times[run]) for run in runs]
    if repeats := len(times) - sum(map(len, stamps)):
        found.append(TimeDuplicates(repeats))
    if len(longest := max(stamps, key=len)) > 2 and not len(back):
        clock = clock_of(longest, recording.dated, recording.dt)
        steps = [np.diff(clock.ticks(own), append=np.nan) for own in stamps]
        found += _spacing_findings(np.nan_to_num(np.concatenate(steps), nan=1.0), clock)
    return tuple(found)


def _spacing_findings(steps: Array, clock: Clock) -> list[Finding]:
    """``steps`` are the ticks from each stamp to the next."""
    found: list[Finding] = []
    skips = steps > 1.5
    if skips.any():
        missing = int(np.round(steps[skips] - 1).sum())
        kind = Holidays if clock.kind == "weekdays" and steps.max() <= 5 else TimeGaps
        found.append(kind(int(skips.sum()), int(skips.argmax()), missing))
    jitter = float(np.abs(steps[~skips] - 1).max(initial=0))
    if jitter > JITTER:
        found.append(TimeJitter(100 * jitter, "warning" if jitter > 0.2 else "info"))
    return found
