"""pandas frames and series as recordings. pandas itself is never imported."""

from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.time_names import TIME_UNITS, is_time_name, moment_seconds, time_unit_in
from lowrank_gui.core.data.timing import clock_of, timing_findings
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding


def is_frame(data: Any) -> bool:
    return hasattr(type(data), "iloc") and hasattr(data, "index")


def from_frames(data: Any, what: str = "y") -> Any:
    """A frame, or each in a list of runs, with its names and its times. Anything else stays as it is."""
    if isinstance(data, list | tuple) and data and all(is_frame(run) and run.ndim == 2 for run in data):
        return [from_frames(run, what) for run in data]
    if not is_frame(data):
        return data
    if data.ndim == 1:
        data = data.to_frame(data.name if data.name is not None else "u1" if what == "u" else "ch1")
    clocks = [k for k, kind in enumerate(data.dtypes) if kind.kind in "Mm"]
    times, dated = _times(data.index)
    if times is None and clocks:
        times, dated = _times(data.iloc[:, clocks[0]])
    signals = data.iloc[:, [k for k in range(data.shape[1]) if k not in clocks]] if clocks else data
    if any(kind.kind == "c" for kind in signals.dtypes):
        return np.asarray(signals)
    names, values = tuple(map(str, signals.columns)), _numbers(signals, what)
    if times is None or len(times) < 2 or not np.isfinite(times).all() or not np.ptp(times):
        return Recording(values, names)
    return Recording(values, names, clock_of(times, dated).dt, dt_known=True, times=times, dated=dated)


def index_findings(data: Any) -> tuple[Finding, ...]:
    """The faults of a frame's times. A file's are noted when it is read, but a frame has no such place."""
    runs = data if isinstance(data, list | tuple) else [data]
    frames = [from_frames(run) for run in runs[:1000] if is_frame(run) and run.ndim == 2]
    return tuple(
        dict.fromkeys(f for run in frames if isinstance(run, Recording) for f in timing_findings(run))
    )


def _numbers(frame: Any, what: str) -> Array:
    try:
        return np.asarray(frame.to_numpy(dtype=float, na_value=np.nan))
    except (TypeError, ValueError):
        words = ", ".join([str(name) for name, kind in frame.dtypes.items() if kind.kind not in "biuf"][:8])
        raise LowRankError(f"{what} must be a table of numbers. Drop the columns of text: {words}.") from None


def _times(index: Any) -> tuple[Array | None, bool]:
    """Dates, periods, durations, or numbers under a name such as time or t_ms."""
    if str(index.dtype).startswith("period"):
        index = index.to_timestamp()
    if index.dtype.kind in "Mm":
        return moment_seconds(index.to_numpy(dtype=index.dtype.base))
    if getattr(index, "inferred_type", "") == "date":
        return moment_seconds(np.array(index, dtype="M8[s]"))
    if index.dtype.kind in "iuf" and is_time_name(name := str(index.name)):
        values, unit = index.to_numpy(dtype=float), time_unit_in(name)
        # Whole numbers with no unit may count anything, so they give no sample time.
        if unit or (values % 1).any():
            return values * TIME_UNITS[unit or "s"], False
    return None, False
