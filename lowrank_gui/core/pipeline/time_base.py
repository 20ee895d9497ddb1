"""A record freed of its dead times and warped to its band, and the way back for what is fitted to it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import Starts, centred, present_means, starts_from
from lowrank_gui.core.data.series import FEWEST_SAMPLES, Series, standardise
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.time_base.band import has_more_above, narrow_edge, stretch_for, whole_pieces
from lowrank_gui.core.estimators.time_base.dead_times import (
    advances,
    aligned,
    channel_dead_times,
    input_dead_times,
)
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.delayed import Delays, with_delays
from lowrank_gui.core.lti.onset import Onset
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.warping import unwarp
from lowrank_gui.core.numerics.laguerre import warp, warped_frequency
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import LONG_DEAD_TIME
from lowrank_gui.core.wording.findings.time_base import (
    BandBridged,
    BandChosen,
    BandLimited,
    frequency_range,
)

WHOLE_BAND = (0.0, float(np.pi))
_FEWEST_IN_BAND = 30
"""The fewest frequencies of the record's Fourier transform that a chosen band must hold."""


class Samples(NamedTuple):
    """Outputs and inputs in the data's units, and the outputs standardised."""

    y: Array
    u: Array | None
    series: Series

    @property
    def table(self) -> Array:
        return self.y if self.u is None else np.hstack([self.y, self.u])


@dataclass(frozen=True, eq=False)
class Rebasing:
    """What was done to some samples. ``held`` are the dead times taken out, and ``found`` all of them."""

    held: Onset
    found: Onset
    samples: int
    stretch: float = 1.0
    band: tuple[float, float] = WHOLE_BAND
    findings: tuple[Finding, ...] = ()
    unfocused: Series | None = None
    """The warped series before what lies outside a chosen band was taken out, if anything was."""

    @property
    def delays(self) -> Delays:
        return tuple(self.held.outputs.tolist())

    def restore(self, system: System) -> System:
        """A response to the inputs, or a spectral factor, as it is in the recording."""
        return with_delays(unwarp(system, self.stretch), self.delays, self.held.inputs.tolist())


def rebase(given: Samples, settings: Settings, dt: float) -> tuple[Samples, Samples, Rebasing]:
    """The samples without their dead times, those warped to their band as well, and what was done."""
    if given.u is None and any(settings.input_delays or ()):
        raise LowRankError("input_delays is given, but there are no measured inputs.", "orders", "dead-time")
    held, found = _dead_times(given, settings)
    shifted = _shifted(given, advances(held))
    done = Rebasing(held, found, len(shifted.y))
    return shifted, *_in_band(shifted, done, settings.band, dt, "signal")


def rebase_disturbance(
    given: Samples, first: Rebasing, settings: Settings, dt: float
) -> tuple[Samples, Samples, Rebasing]:
    """The same for what the inputs leave of rebased outputs. It may have dead times and a band of its own."""
    none = first.held.inputs[:0]
    start = first.held.outputs - first.held.outputs.min()
    if first.stretch > 1.0:
        found = first.found.outputs if settings.delays is None else start
        return given, given, replace(first, held=Onset(start, none), found=Onset(found, none))
    if settings.delays is None:
        more, seen = _dead_times(given, settings)
        total, found = start + more.outputs, first.found.outputs
        if start.any() or seen.outputs.any():
            found = start + seen.outputs
        total = total * (np.ptp(total) >= LONG_DEAD_TIME)
    else:
        total = found = np.array(settings.delays)
    shifted = _shifted(given, advances(Onset(total - start, none)))
    held, found = (Onset(delays - delays.min(), none) for delays in (total, found))
    done = replace(first, held=held, found=found, samples=len(shifted.y))
    if settings.band is not None:
        return shifted, shifted, done
    warped, done = _in_band(shifted, done, None, dt, "disturbance")
    return shifted, warped, replace(done, band=WHOLE_BAND)  # F_u holds in the whole band


def _dead_times(given: Samples, settings: Settings) -> tuple[Onset, Onset]:
    """Those to hold apart, and those found. The caller's take the place of both."""
    channels, series = given.y.shape[1], given.series
    outputs = None if settings.delays is None else np.array(settings.delays) - min(settings.delays)
    inputs = () if given.u is None else settings.input_delays
    if given.u is not None and inputs is not None and len(inputs) == 1:
        inputs = inputs * given.u.shape[1]
    if given.u is not None and inputs is not None and len(inputs) != given.u.shape[1]:
        message = f"input_delays needs one dead time for each input, {given.u.shape[1]}, not {len(inputs)}."
        raise LowRankError(message, "orders", "dead-time")
    if outputs is not None and inputs is not None:
        chosen = Onset(outputs, np.array(inputs, int))
        return chosen, chosen
    if given.u is None:
        estimate = channel_dead_times(series.values)
    else:
        level = centred(given.u, series.starts)
        spread = np.sqrt(present_means(level**2))
        estimate = input_dead_times(series.values, level / np.where(spread > 0.0, spread, 1.0))

    def for_all(delays: Onset) -> Onset:
        every = np.zeros(channels, int)
        every[list(series.columns)] = delays.outputs
        return Onset(every, delays.inputs if inputs is None else np.array(inputs, int))

    held, found = for_all(estimate.held), for_all(estimate.found)
    if outputs is None:
        return held, found
    # The inputs keep what the given dead times of the channels leave of theirs.
    first, second = (np.maximum(one.entries - outputs[:, None], 0).min(axis=0) for one in (held, found))
    return Onset(outputs, first), Onset(outputs, second)


def _shifted(given: Samples, shifts: Array) -> Samples:
    if not shifts.any():
        return given
    table, starts = aligned(given.table, given.series.starts, shifts)
    if len(table) < FEWEST_SAMPLES + 2 * min(table.shape[1], 16):
        longest = max(map(len, given.series.runs))
        raise LowRankError(
            f"A dead time of {shifts.max():,} samples leaves too little of a record of {longest:,}. Set a "
            "shorter one.",
            "orders",
            "dead-time",
        )
    return _like(given, table, starts)


def _like(given: Samples, table: Array, starts: Starts) -> Samples:
    """Other samples of the same sensors. Round-off and rounding keep their absolute size."""
    outputs, old = given.y.shape[1], given.series
    names = dict(zip(old.columns, old.names, strict=True))
    varying = np.where(np.isin(np.arange(outputs), old.columns), table[:, :outputs], 0.0)
    new = standardise(varying, [names.get(k, "") for k in range(outputs)], starts)
    if new.columns != old.columns:
        still = [name for column, name in names.items() if column not in new.columns]
        message = f"{still[0]} is constant in what the dead times and the band leave of the record."
        raise LowRankError(message, "orders", "dead-time")
    rounding, floor = old.rounding * old.scales / new.scales, max(old.floor, new.floor)
    series = replace(new, rounding=rounding, floor=floor, findings=old.findings)
    return Samples(table[:, :outputs], None if given.u is None else table[:, outputs:], series)


def _in_band(
    given: Samples, done: Rebasing, asked: tuple[float, float | None] | None, dt: float, what: str
) -> tuple[Samples, Rebasing]:
    """The samples warped to the band that was asked for, or else to the one that holds their signal."""
    series = given.series
    band = (0.0, narrow_edge(series)) if asked is None else _checked_band(asked, dt, series.samples)
    if band == WHOLE_BAND:
        return given, done
    low, high = band
    table = given.table
    means = present_means(table)
    pieces, bridged = whole_pieces(centred(table, series.starts), series.starts, high)
    kept = sum(map(len, pieces))
    if 3 * kept < 2 * series.samples:
        if asked is None:
            return given, done
        message = "The record has too many long gaps or short runs to work in a band. Use the whole band."
        raise LowRankError(message, "rank", "band")
    stretch = stretch_for(high, kept, table.shape[1], len(pieces))
    if asked is None and stretch == 1.0:
        return given, done
    runs = [warp(piece, stretch) for piece in pieces]
    starts = starts_from([len(run) for run in runs])
    warped, unfocused = _like(given, np.vstack(runs) + means, starts), None
    where = frequency_range(low / (2.0 * np.pi * dt), high / (2.0 * np.pi * dt), dt)
    said: list[Finding] = [BandBridged(bridged)] if bridged else []
    said.append(BandLimited(what, where, 100.0 * high / np.pi) if asked is None else BandChosen(where))
    if asked is not None and (cut := _to_cut(series, band)) != WHOLE_BAND:
        from lowrank_gui.core.estimators.time_base.focus import focus  # scipy.signal is slow to import

        edges = (edge if edge in WHOLE_BAND else float(warped_frequency(edge, stretch)) for edge in cut)
        runs = focus([run - run.mean(axis=0) for run in runs], given.y.shape[1], *edges)
        warped, unfocused = _like(given, np.vstack(runs) + means, starts), warped.series
    return warped, replace(done, stretch=stretch, band=band, findings=tuple(said), unfocused=unfocused)


def _to_cut(series: Series, band: tuple[float, float]) -> tuple[float, float]:
    """The edges beyond which something must be taken out. Noise and the signal's own tail can stay."""
    return band[0], band[1] if has_more_above(series, band[1]) else WHOLE_BAND[1]


def _checked_band(asked: tuple[float, float | None], dt: float, samples: int) -> tuple[float, float]:
    """In rad/sample. An upper edge at or beyond the Nyquist frequency is that frequency."""
    low = 2.0 * np.pi * dt * asked[0]
    high = np.inf if asked[1] is None else 2.0 * np.pi * dt * asked[1]
    high = WHOLE_BAND[1] if high > 0.999 * np.pi else high
    if low >= high:
        message = f"The band starts at {asked[0]:.4g}, beyond the Nyquist frequency, {0.5 / dt:.4g}."
        raise LowRankError(message, "rank", "band")
    if (low, high) != WHOLE_BAND and (high - low) * samples < 2.0 * np.pi * _FEWEST_IN_BAND:
        raise LowRankError(
            f"The band is too narrow for {samples:,} samples: it must be at least "
            f"{_FEWEST_IN_BAND / (samples * dt):.3g} wide. Widen it, or use a longer record.",
            "rank",
            "band",
        )
    return float(low), float(high)
