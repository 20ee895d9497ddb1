"""Weigh the stamps against the sample time that a file states, and say what stays in doubt."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.time_names import TIME_UNITS
from lowrank_gui.core.data.timing import clock_of, duration
from lowrank_gui.files.readers.time_column import Timeline

_AGREEMENT = 0.01
"""Headers round a sample time to about three digits, and clocks drift by far less."""
_LEAST_BURSTS = 5
_BURST_AGREEMENT = 0.1
"""The slope through n bursts falls short of the true step by 1/n², so this allows as few as four."""
_UNIT_NAMES = {
    "ns": "nanoseconds",
    "us": "microseconds",
    "ms": "milliseconds",
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "d": "days",
}


def timed(recording: Recording, times: Array | None, timeline: Timeline, stated: float | None) -> Recording:
    """The recording with its stamps, its sample time and any doubt about that."""
    if times is None or np.ptp(times) == 0:
        return recording if stated is None else recording.with_dt(stated)
    dt = clock_of(times, timeline.dated).dt
    if not timeline.timed:
        counting = replace(recording, times=(times - times.min()) / dt)
        return counting if stated is None else counting.with_dt(stated)
    stamped = replace(recording, times=times, dt=dt, dt_known=True, dated=timeline.dated)
    run = max(np.split(times, np.flatnonzero(np.diff(times) < 0) + 1), key=len)
    if stated is not None:
        return _against_stated(stamped, run, timeline, stated)
    stamped = _with_bursts(stamped, run)
    if not timeline.rivals:
        return stamped
    per_unit = stamped.dt / TIME_UNITS[timeline.unit]
    return _doubted(
        stamped,
        f"The stamps have no unit, so it is a guess that they count {_UNIT_NAMES[timeline.unit]}.",
        *(per_unit * TIME_UNITS[unit] for unit in timeline.rivals),
    )


def _doubted(recording: Recording, text: str, *others: float) -> Recording:
    choices = sorted({*recording.dt_choices, *(float(f"{dt:.9g}") for dt in others)})
    return replace(recording, dt_doubt=f"{recording.dt_doubt} {text}".strip(), dt_choices=tuple(choices))


def _agree(one: float, other: float) -> bool:
    return abs(one - other) <= _AGREEMENT * other


def _mean_step(run: Array) -> float:
    """The slope of the stamps against the rows, which the lateness of single stamps hardly moves."""
    rows = np.arange(len(run)) - (len(run) - 1) / 2
    return float(rows @ (run - run[0]) / (rows @ rows)) if len(run) > 1 else 0.0


def _against_stated(recording: Recording, run: Array, timeline: Timeline, stated: float) -> Recording:
    """Even stamps outweigh a header, which may predate a change of rate. Uneven ones do not."""
    dt = recording.dt
    if _agree(dt, stated):
        # A whole number of hertz is exact, where a stated period has often been rounded.
        exact = abs(1 / stated - round(1 / stated)) < 1e-9 / stated and abs(dt - stated) < 1e-3 * stated
        return replace(recording, dt=stated) if exact else recording
    mean = float(f"{_mean_step(run):.4g}") or dt
    disagreement = f"The file states a sample time of {duration(stated)}, and its stamps disagree"
    if abs(mean - stated) < _BURST_AGREEMENT * abs(dt - stated) and abs(mean / stated - 1) < _BURST_AGREEMENT:
        note = f"{disagreement} from row to row, as they come in bursts. The stated one is used."
        return replace(_restamped(recording, stated), notes=(*recording.notes, note))
    steady = np.mean(np.abs(np.diff(run) - dt) <= 0.2 * dt) >= 0.9 or _agree(mean, dt)
    if steady and not timeline.rivals:
        text = f"{disagreement}: they are {duration(dt)} apart. The stamps are followed."
        return _doubted(recording, text, stated)
    if steady:
        text = f"{disagreement} in any unit. The stated one is used."
        return _doubted(recording.with_dt(stated), text, dt)
    text = f"{disagreement}: they are uneven, and {duration(mean)} apart on average. The stated one is used."
    return _doubted(_restamped(recording, stated), text, mean)


def _with_bursts(recording: Recording, run: Array) -> Recording:
    """Samples that are stamped on arrival come in bursts, and then only their mean step is the true one."""
    steps, mean = np.diff(run), _mean_step(run)
    if (
        not mean
        or abs(mean - recording.dt) < 0.3 * recording.dt
        or (steps > 1.5 * mean).sum() < _LEAST_BURSTS
    ):
        return recording
    if np.ptp(run - mean * np.arange(len(run))) > 2 * np.median(steps[steps > 1.5 * mean]) + mean:
        return recording  # The long steps are not made up for, so they are gaps.
    mean = (
        float(f"{mean:.3g}") if abs(float(f"{mean:.3g}") - mean) < mean / len(run) else float(f"{mean:.6g}")
    )
    if np.mean(steps == 0) > 0.2:
        text = "The stamps come in bursts and repeat, so their mean step is taken as the sample time."
        return _doubted(_restamped(recording, mean), text, recording.dt)
    if recording.dated and recording.dt >= 1:
        return recording  # Nights and weekends.
    text = f"The stamps come in bursts. If no rows are missing, the sample time is {duration(mean)}."
    return _doubted(recording, text, mean)


def _restamped(recording: Recording, dt: float) -> Recording:
    """With each run's stamps put evenly from its first."""
    times = np.asarray(recording.times)
    runs = np.split(times, np.flatnonzero(np.diff(times) < 0) + 1)
    return replace(
        recording, dt=dt, times=np.concatenate([run[0] + dt * np.arange(len(run)) for run in runs])
    )
