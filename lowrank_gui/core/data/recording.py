"""Sampled channels with their names and sample time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import listed


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """``values`` is samples × channels, float and read-only, with NaN for gaps.

    ``dt`` is the sample time in seconds. When nothing gave one it is 1 and ``dt_known`` is false.
    ``notes`` are the reader's guesses and remarks, and ``guesses`` holds the guesses alone.
    ``units`` has one entry a channel, empty if unknown.
    ``times`` holds each row's time stamp in seconds, if the file had any; with ``dated`` they count
    from 1970-01-01.
    """

    values: Array
    names: tuple[str, ...] = ()
    dt: float = 1.0
    notes: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    dt_known: bool = False
    times: Array | None = None
    dated: bool = False
    guesses: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        values = _read_only(self.values)
        values = values[:, None] if values.ndim == 1 else values
        if values.ndim != 2:
            raise LowRankError(f"A recording is samples × channels, not an array of shape {values.shape}.")
        samples, channels = values.shape
        filled = {
            "values": values,
            "names": tuple(self.names) or default_names(channels),
            "units": tuple(self.units) or ("",) * channels,
            "notes": tuple(self.notes),
            "dt": checked_dt(self.dt),
            "dt_known": bool(self.dt_known or self.dt != 1.0),
            "times": None if self.times is None else _read_only(self.times),
        }
        for field, value in filled.items():
            object.__setattr__(self, field, value)
        if len(self.names) != channels or len(self.units) != channels:
            raise LowRankError(f"{channels} channels need {channels} names and units.")
        if self.times is not None and self.times.shape != (samples,):
            raise LowRankError(f"{samples} samples need {samples} time stamps.")

    @property
    def samples(self) -> int:
        return int(self.values.shape[0])

    @property
    def channels(self) -> int:
        return int(self.values.shape[1])

    @property
    def remarks(self) -> tuple[str, ...]:
        """The notes on what was left out, changed or found faulty."""
        return tuple(note for note in self.notes if note not in self.guesses)

    def __repr__(self) -> str:
        return f"Recording({self.samples} samples × {self.channels} channels, dt={self.dt:g})"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def index(self, channel: int | str) -> int:
        """The column of a channel given by name or by index."""
        if isinstance(channel, str) and channel in self.names:
            return self.names.index(channel)
        if isinstance(channel, int | np.integer) and 0 <= channel < self.channels:
            return int(channel)
        raise LowRankError(f"There is no channel {channel!r}. The channels are {listed(self.names, 12)}.")

    def select(
        self, channels: Iterable[int | str] | None = None, start: int = 0, stop: int | None = None
    ) -> "Recording":
        """Some channels, by name or index, over samples ``start`` to ``stop``."""
        everything = list(range(self.channels))
        columns = everything if channels is None else [self.index(channel) for channel in channels]
        rows = self.values[start:stop]
        return replace(
            self,
            values=rows if columns == everything else rows.take(columns, axis=1),
            names=tuple(self.names[k] for k in columns),
            units=tuple(self.units[k] for k in columns),
            times=None if self.times is None else self.times[start:stop],
        )

    def with_dt(self, dt: float) -> "Recording":
        """The same samples at another sample time. The stamps stretch with it, so their faults remain."""
        if checked_dt(dt) == self.dt or self.times is None:
            return replace(self, dt=dt, dt_known=True)
        times = (self.times - self.times[0]) * (dt / self.dt)
        return replace(self, dt=dt, dt_known=True, times=times, dated=False)


def _read_only(values: Array) -> Array:
    # A view, so that the caller's own array stays writable.
    view = np.asarray(values, dtype=float).view()
    view.flags.writeable = False
    return view


def checked_dt(dt: Any) -> float:
    """A sample time as a float, or the reason that it cannot be one."""
    if isinstance(dt, bool) or not isinstance(dt, int | float | np.number) or not 0 < dt < np.inf:
        raise LowRankError(f"The sample time must be a positive number of seconds, not {dt!r}.", code="dt")
    return float(dt)


def default_names(channels: int) -> tuple[str, ...]:
    """Names for channels that have none. They avoid y1 and y2, which are the two halves of a partition."""
    return tuple(f"ch{k + 1}" for k in range(channels))
