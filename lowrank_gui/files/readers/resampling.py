"""Channels that each have their own time base, and their resampling to a common one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.timing import clock_of
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.table import Request

_LONGEST_BRIDGE = 2.5
"""A hole of more steps than this stays a gap, since interpolating across it would make values up."""
_FILTER_SPAN = 20
"""Half the anti-alias filter's length, in new samples. It is flat to 0.4 of the new rate."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal, whose values are not read yet.

    Its samples lie at ``times``, or else ``dt`` apart from ``start``, in seconds. With neither, the file
    gives it no time. ``section`` is the part of the file that holds it, such as a group or a topic.
    """

    name: str
    unit: str
    samples: int
    read: Callable[[], Array]
    dt: float | None = None
    start: float = 0.0
    times: Array | None = None
    section: str = ""
    auxiliary: bool = False

    @property
    def step(self) -> float | None:
        if self.dt or self.times is None or self.samples < 2:
            return self.dt
        return clock_of(self.times[:20_000], dated=False).dt

    @property
    def span(self) -> tuple[float, float]:
        if self.times is not None:
            return float(self.times.min()), float(self.times.max())
        return self.start, self.start + (self.samples - 1) * (self.dt or 1.0)


def hertz(dt: float) -> str:
    return f"{1 / dt:.6g} Hz"


def on_common_grid(channels: Sequence[Channel], request: Request) -> tuple[Array, Array]:
    """The times and values over the span that the channels share, at the chosen rate or else the lowest."""
    steps = [channel.step or 0.0 for channel in channels]
    if untimed := [channel.name for channel, step in zip(channels, steps, strict=True) if not step]:
        raise option_error(
            "rate", f"The file gives no time for {listed(untimed)}, so no common rate is possible."
        )
    dt = 1 / request.settle("rate", lambda: float(f"{1 / max(steps):.12g}"))
    start, stop = max(c.span[0] for c in channels), min(c.span[1] for c in channels)
    if not stop - start >= dt:
        raise option_error("rate", f"The channels share no stretch of time long enough for {hertz(dt)}.")
    samples = int((stop - start) / dt + 1e-6) + 1
    limits.check_shape(samples, len(channels))
    values = np.empty((samples, len(channels)))
    for k, (channel, step) in enumerate(zip(channels, steps, strict=True)):
        request.progress(k / len(channels), "Resampling")
        limits.check_values(channel.samples)
        values[:, k] = _resampled(channel, step, start, dt, samples)
    note = f"The channels are resampled to {hertz(dt)}, over the time that they share."
    if min(steps) < 0.95 * dt:
        note += f" The faster ones are low-pass filtered, which alters relations above {hertz(dt / 0.4)}."
    if max(steps) > 1.05 * dt:
        note += f" The slowest hold nothing above {hertz(2 * max(steps))}."
    request.notes.append(note)
    return start + dt * np.arange(samples), values


def at_rate(recording: Recording, request: Request) -> Recording:
    """A table whose channels share their rows, at the rate that the user asked for."""
    if not recording.dt_known or len(recording.starts) > 1:
        cause = "holds several runs" if recording.dt_known else "gives no sample time"
        raise option_error("rate", f"The file {cause}, so it cannot be resampled as it is read.")
    channels = [
        Channel(
            name,
            "",
            len(column),
            column.copy,
            recording.dt,
            0.0,
            recording.times,
            "",
            name in recording.auxiliary,
        )
        for name, column in zip(recording.names, recording.values.T, strict=True)
    ]
    times, values = on_common_grid(channels, request)
    return replace(recording, values=values, times=times, dt=1 / request.used["rate"], dt_choices=())


def _resampled(channel: Channel, step: float, start: float, dt: float, samples: int) -> Array:
    """Zero-phase filtering and cubic interpolation, so that no channel is delayed against another."""
    from scipy.interpolate import CubicSpline
    from scipy.signal import firwin, oaconvolve

    values, wanted = np.asarray(channel.read(), dtype=float), dt * np.arange(samples)
    own = channel.start + step * np.arange(len(values)) if channel.times is None else channel.times
    present = np.isfinite(values)
    times, first = np.unique(own[present] - start, return_index=True)
    values = values[present][first]
    if len(times) < 2:
        return np.full(samples, np.nan)
    after = np.clip(np.searchsorted(times, wanted), 1, len(times) - 1)
    nearest = np.minimum(np.abs(wanted - times[after - 1]), np.abs(times[after] - wanted))
    hole = times[after] - times[after - 1] > _LONGEST_BRIDGE * max(step, dt)
    unknown = (hole | (wanted < times[0]) | (wanted > times[-1])) & (nearest > 0.5 * step)
    if channel.auxiliary:
        return values[after - (times[after] > wanted + 1e-6 * step)]
    if step < 0.95 * dt:
        limits.check_values(count := int((times[-1] - times[0]) / step + 1e-6) + 1)
        even = times[0] + step * np.arange(count)
        half = min(round(_FILTER_SPAN * dt / step), count - 1)
        padded = np.pad(np.interp(even, times, values), half, "reflect", reflect_type="odd")
        taps = firwin(2 * half + 1, 0.92 * step / dt, window=("kaiser", 6.0))
        times, values = even, oaconvolve(padded, taps, "valid")
    return np.where(unknown, np.nan, CubicSpline(times, values)(wanted))
