"""Sampled channels with their names and sample time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import ONE_RUN, Starts, restarts, run_slices, starts_within
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.tolerances import RATE_MISMATCH
from lowrank_gui.core.wording.numbers import listed


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """``values`` is samples × channels, float and read-only, with NaN for gaps.

    ``dt`` is the sample time in seconds. When nothing gave one it is 1 and ``dt_known`` is false.
    ``notes`` are the reader's guesses and remarks, and ``guesses`` holds the guesses alone.
    ``units`` has one entry a channel, empty if unknown.
    ``times`` holds each row's time stamp in seconds, if the file had any; with ``dated`` they count
    from 1970-01-01.
    ``starts`` is the first row of each run. Unless several are given, one starts wherever the clock restarts.
    ``filled`` holds the channels whose gaps a preparation step has filled, by name.
    ``dt_doubt`` says why the sample time may be wrong, if it may, and ``dt_choices`` are its other readings.
    ``auxiliary`` names the channels that are counters, stamps or status words.
    ``aliases`` pairs a further name that selects a channel with that channel's own.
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
    starts: Starts = ()
    filled: tuple[str, ...] = ()
    dt_doubt: str = ""
    dt_choices: tuple[float, ...] = ()
    auxiliary: tuple[str, ...] = ()
    aliases: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        values = _read_only(self.values)
        values = values[:, None] if values.ndim == 1 else values
        if values.ndim != 2:
            raise LowRankError(f"A recording is samples × channels, not an array of shape {values.shape}.")
        samples, channels = values.shape
        complete = {
            "values": values,
            "names": tuple(self.names) or default_names(channels),
            "units": tuple(self.units) or ("",) * channels,
            "notes": tuple(self.notes),
            "dt": checked_dt(self.dt),
            "dt_known": bool(self.dt_known or self.dt != 1.0),
            "times": None if self.times is None else _read_only(self.times),
        }
        for field, value in complete.items():
            object.__setattr__(self, field, value)
        if len(self.names) != channels or len(self.units) != channels:
            raise LowRankError(f"{channels} channels need {channels} names and units.")
        if self.times is not None and self.times.shape != (samples,):
            raise LowRankError(f"{samples} samples need {samples} time stamps.")
        starts = tuple(map(int, self.starts)) or ONE_RUN
        if starts == ONE_RUN and self.times is not None:
            starts = restarts(self.times)
        if starts[0] != 0 or np.any(np.diff(starts) <= 0) or starts[-1] >= max(samples, 1):
            raise LowRankError(f"The starts of runs must rise from 0 and lie below {samples}, not {starts}.")
        object.__setattr__(self, "starts", starts)

    @property
    def runs(self) -> tuple["Recording", ...]:
        """Each run as a recording of its own."""
        if len(self.starts) == 1:
            return (self,)
        return tuple(self.select(None, run.start, run.stop) for run in run_slices(self.starts, self.samples))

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
        runs = f" in {len(self.starts)} runs" if len(self.starts) > 1 else ""
        return f"Recording({self.samples} samples{runs} × {self.channels} channels, dt={self.dt:g})"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def index(self, channel: int | str) -> int:
        """The column of a channel given by name or by index."""
        if isinstance(channel, str) and (name := self.own_name(channel)) in self.names:
            return self.names.index(name)
        if isinstance(channel, int | np.integer) and 0 <= channel < self.channels:
            return int(channel)
        raise LowRankError(f"There is no channel {channel!r}. The channels are {listed(self.names, 12)}.")

    def own_name(self, name: str) -> str:
        """The name of the channel that an alias stands for. Any other name stays as it is."""
        return name if name in self.names else dict(self.aliases).get(name, name)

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
            filled=tuple(self.names[k] for k in columns if self.names[k] in self.filled),
            auxiliary=tuple(self.names[k] for k in columns if self.names[k] in self.auxiliary),
            starts=starts_within(self.starts, *slice(start, stop).indices(self.samples)[:2]),
        )

    def with_dt(self, dt: float) -> "Recording":
        """The same samples at another sample time. The stamps stretch with it, so their faults remain."""
        notes = tuple(note for note in self.notes if note != self.dt_doubt)
        settled = replace(self, dt=dt, dt_known=True, notes=notes, dt_doubt="", dt_choices=())
        if dt == self.dt or self.times is None:
            return settled
        return replace(settled, times=(self.times - self.times[0]) * (dt / self.dt), dated=False)


def joined(runs: Sequence[Recording], labels: Sequence[str] = ()) -> Recording:
    """The recordings as the runs of one. Channels are matched by name; ``labels`` name the runs in errors."""
    if len(runs) == 1:
        return runs[0]
    labels = labels or [f"run {k + 1}" for k in range(len(runs))]
    unnamed = [run.names == default_names(run.channels) for run in runs]
    named = unnamed.index(False) if not all(unnamed) else 0
    timed = next((k for k, run in enumerate(runs) if run.dt_known), 0)
    names, units, dt, aligned = runs[named].names, runs[named].units, runs[timed].dt, []
    for run, label, plain in zip(runs, labels, unnamed, strict=True):
        if run.channels != len(names) if plain else sorted(run.names) != sorted(names):
            raise LowRankError(
                f"The runs have different channels: {label} has {listed(run.names, 8)}, and {labels[named]} "
                f"has {listed(names, 8)}. Select or rename channels so that they agree.",
                code="run-channels",
            )
        if run.dt_known and abs(run.dt / dt - 1.0) > RATE_MISMATCH:
            raise LowRankError(
                f"The runs have different sample times: {run.dt:.6g} s in {label}, and {dt:.6g} s in "
                f"{labels[timed]}. Resample them to one rate.",
                code="run-rates",
            )
        run = run if plain or run.names == names else run.select(names)
        for name, unit, other in zip(names, units, run.units, strict=True):
            if unit and other and unit != other:
                raise LowRankError(
                    f"The runs have different units: {name} is in {other} in {label}, and in {unit} in "
                    f"{labels[named]}. Scale them to one unit.",
                    code="run-units",
                )
        aligned += [run] if run.samples else []
    aligned = aligned or [runs[0]]
    offsets = np.cumsum([0, *(run.samples for run in aligned)])
    stamps = [run.times for run in aligned if run.times is not None and run.dated == aligned[0].dated]
    return Recording(
        np.concatenate([run.values for run in aligned]),
        names,
        dt,
        tuple(dict.fromkeys(note for run in runs for note in run.notes)),
        units,
        runs[timed].dt_known,
        np.concatenate(stamps) if len(stamps) == len(aligned) else None,
        aligned[0].dated and len(stamps) == len(aligned),
        tuple(dict.fromkeys(guess for run in runs for guess in run.guesses)),
        tuple(offset + start for run, offset in zip(aligned, offsets, strict=False) for start in run.starts),
        tuple(dict.fromkeys(name for run in runs for name in run.filled)),
        runs[timed].dt_doubt,
        runs[timed].dt_choices,
        runs[named].auxiliary,
        runs[named].aliases,
    )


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
