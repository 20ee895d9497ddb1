"""Steps that reshape signals: trends, differences, scales, filters and rates."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.preparation.steps import step_error
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import bridge_gaps
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.wording.numbers import listed

MOST_RESAMPLED_VALUES = 100_000_000
_RESAMPLING_REACH = 10
"""Half the length of scipy's polyphase filter, in samples of the slower rate."""


@dataclass(frozen=True)
class StepInput:
    """What a step acts on. Working by columns bounds the memory and allows cancelling."""

    recording: Recording
    channels: list[int]
    progress: Progress

    @staticmethod
    def of(recording: Recording, channels: Iterable[int | str] | None, progress: Progress) -> "StepInput":
        """Channels go by name or index, and None is all."""
        chosen = range(recording.channels) if channels is None else channels
        return StepInput(recording, list(dict.fromkeys(map(recording.index, chosen))), progress)

    def columns(self) -> Iterator[tuple[int, Array]]:
        for done, channel in enumerate(self.channels):
            self.progress(done / len(self.channels), "Preparing the data")
            yield channel, self.recording.values[:, channel]

    def mapped(self, change: Callable[[Array], Array], units: Callable[[str], str] = str) -> Recording:
        """The recording with ``change`` applied to each chosen column."""
        values, new_units = self.recording.values.copy(), list(self.recording.units)
        for channel, column in self.columns():
            values[:, channel] = change(column)
            new_units[channel] = units(new_units[channel])
        return replace(self.recording, values=values, units=tuple(new_units))

    def rebuilt(self, samples: int, change: Callable[[Array], Array]) -> Array:
        """Values of another length, ``change`` making each column."""
        if samples * self.recording.channels > MOST_RESAMPLED_VALUES:
            raise step_error(f"The result would have {samples:,} samples a channel, which is too many.")
        values = np.empty((samples, self.recording.channels))
        for channel, column in self.columns():
            values[:, channel] = change(column)
        return values

    def refuse(self, test: Callable[[Array], bool], message: str) -> None:
        """Raise ``message``, with the channels' names in its braces, if any column passes ``test``."""
        if failed := [channel for channel, column in self.columns() if test(column)]:
            raise step_error(message.format(listed([self.recording.names[k] for k in failed])), failed)


def remove_mean(work: StepInput) -> Recording:
    return remove_trend(work, degree=0)


def remove_trend(work: StepInput, degree: int = 1) -> Recording:
    """Subtract the least-squares polynomial in time."""
    if not 0 <= degree <= 5:
        raise step_error(f"A trend's degree is 0 to 5, not {degree}.")
    basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, work.recording.samples), degree)

    def residual(column: Array) -> Array:
        present = ~np.isnan(column)
        if not present.any():
            return column
        # From the first value, so that a constant channel gives exact zeros and stays constant.
        shifted, used = column - column[present.argmax()], basis[present]
        return shifted - basis @ np.linalg.lstsq(used.T @ used, used.T @ shifted[present])[0]

    return work.mapped(residual)


def difference(work: StepInput, lag: int = 1) -> Recording:
    """y(t) − y(t − lag). Every channel loses its first ``lag`` samples, so that rows stay aligned."""
    if not 1 <= lag < work.recording.samples:
        raise step_error(f"A difference's lag is 1 to {work.recording.samples - 1} here, not {lag}.")
    return work.mapped(lambda column: column - np.roll(column, lag)).select(start=lag)


def shift(work: StepInput, samples: int = 1) -> Recording:
    """y(t + samples), which takes out a dead time. The rows that then lack a value are dropped."""
    total = work.recording.samples
    if abs(samples) >= total:
        raise step_error(f"A shift of {samples:,} samples leaves none of the {total:,}.")
    moved = work.mapped(lambda column: np.roll(column, -samples))
    return moved.select(start=max(0, -samples), stop=total - max(0, samples))


def log(work: StepInput) -> Recording:
    work.refuse(
        lambda column: bool((column <= 0).any()),
        "The logarithm needs positive values, and there are others in {}. Apply it to the other channels.",
    )
    return work.mapped(np.log, lambda unit: unit and f"log {unit}")


def scale(work: StepInput, factor: float | None = None) -> Recording:
    """Multiply by ``factor``; without one, divide by the standard deviation."""
    if factor == 0:
        raise step_error("A scale factor of 0 would erase the channel. Untick the channel instead.")

    def standardised(column: Array) -> Array:
        present = column[~np.isnan(column)]
        return column / present.std() if len(present) and np.ptp(present) > 0 else column

    return work.mapped(standardised if factor is None else lambda column: column * factor, lambda unit: "")


def butterworth(
    work: StepInput, low: float | None = None, high: float | None = None, order: int = 4
) -> Recording:
    """A causal filter that passes ``low`` to ``high``, as fractions of the Nyquist frequency.

    With ``low`` above ``high`` it stops the band between them. The samples in which the filter settles
    are dropped, up to a tenth of the recording, because they obey no relation between channels.
    """
    from scipy import signal

    edges = sorted(edge for edge in (low, high) if edge is not None)
    if not edges or not 0 < edges[0] <= edges[-1] < 1 or low == high:
        raise step_error(
            "A filter needs one edge or two different ones, between 0 and the Nyquist frequency."
        )
    if not 1 <= order <= 12:
        raise step_error(f"A filter's order is 1 to 12, not {order}.")
    if low is None or high is None:
        sections = signal.butter(order, edges[0], "lowpass" if low is None else "highpass", output="sos")
    else:
        sections = signal.butter(order, edges, "bandpass" if low < high else "bandstop", output="sos")
    steady = signal.sosfilt_zi(sections)

    def filtered(column: Array) -> Array:
        whole = bridge_gaps(column)
        return np.where(np.isnan(column), np.nan, signal.sosfilt(sections, whole, zi=steady * whole[0])[0])

    slowest = max(np.abs(np.roots(section[3:])).max() for section in sections)
    settling = np.log(1e-14) / np.log(np.clip(slowest, 1e-3, 1 - 1e-12))
    return work.mapped(filtered).select(start=min(int(settling) + 2 * order, work.recording.samples // 10))


def decimate(work: StepInput, factor: int = 2) -> Recording:
    """Every ``factor``-th sample, after an anti-alias filter."""
    if factor < 2:
        raise step_error(f"A decimation factor is 2 or more, not {factor}.")
    return _change_rate(work, 1, factor)


def resample(work: StepInput, ratio: float = 1.0) -> Recording:
    """``ratio`` times the rate, rounded to a fraction with a denominator of at most 1000."""
    if not 1e-3 <= ratio <= 100:
        raise step_error(f"The new rate must be 0.001 to 100 times the old one, not {ratio:g} times.")
    return _change_rate(work, *Fraction(ratio).limit_denominator(1000).as_integer_ratio())


def _change_rate(work: StepInput, up: int, down: int) -> Recording:
    """Polyphase resampling, less the samples at each end that depend on values outside the record."""
    from scipy import signal

    old = work.recording
    if up == down:
        return old
    edge = -(-_RESAMPLING_REACH * max(up, down) // down)
    samples = (old.samples - 1) * up // down + 1 - 2 * edge
    if samples < 2:
        raise step_error(f"{old.samples:,} samples are too few to change the rate by {up}/{down}.")
    rows = np.arange(old.samples)

    def at_new_rows(column: Array) -> Array:
        return np.interp((edge + np.arange(samples)) * down / up, rows, column)

    def resampled(column: Array) -> Array:
        whole = bridge_gaps(column)
        level = whole[0] + np.mean(whole - whole[0])  # the filter's ripple must not act on an offset
        result = signal.resample_poly(whole - level, up, down)[edge : edge + samples] + level
        return np.where(np.isnan(at_new_rows(column)), np.nan, result)

    values = work.rebuilt(samples, resampled)
    if not old.dt_known:  # time is counted in samples, and now in the new ones
        return replace(old, values=values, times=None)
    times = None if old.times is None else at_new_rows(old.times)
    choices = tuple(dt * down / up for dt in old.dt_choices)
    return replace(old, values=values, dt=old.dt * down / up, times=times, dt_choices=choices)


def rename(work: StepInput, name: str = "") -> Recording:
    names = list(work.recording.names)
    if len(work.channels) != 1 or not name.strip():
        raise step_error("Renaming takes one channel and a name that is not empty.")
    names[work.channels[0]] = name
    if names.count(name) > 1:
        raise step_error(f"Another channel is already called {name}.")
    filled = tuple(names[work.recording.index(old)] for old in work.recording.filled)
    return replace(work.recording, names=tuple(names), filled=filled)
