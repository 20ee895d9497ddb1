"""Signs that a record is not the kind of process that the method assumes."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from lowrank_gui.core.arrays import Array, where
from lowrank_gui.core.data.faulty import clipped, with_outliers
from lowrank_gui.core.data.runs import present_means
from lowrank_gui.core.data.series import Series, extremes
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.numerics.autoregression import strongest_delay
from lowrank_gui.core.numerics.moments import most_lags
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import BURST_RATIO, CLIPPED_PILE, SPIKE_DEVIATIONS, TONE_RATIO
from lowrank_gui.core.wording.findings.gaps import Clipped, Outliers
from lowrank_gui.core.wording.findings.record import LongDelay, Spikes, Tone, Transient, Trend, ZeroGaps

_FEWEST_SAMPLES = 64
_LONGEST_TRANSFORM = 1 << 16


def doubts(series: Series) -> tuple[Finding, ...]:
    """Trends, transients, spikes, pure tones and dead times out of reach, with the channels concerned."""
    if series.samples < _FEWEST_SAMPLES:
        return ()
    values, findings = series.values, []

    def report(kind: Callable[[list[str], tuple[int, ...]], Finding], found: Sequence[int]) -> None:
        check_cancelled()
        if found:
            findings.append(kind([series.names[k] for k in found], tuple(series.columns[k] for k in found)))

    drifting = _drifting(series)
    report(Trend, where(drifting))
    bursts = _bursts(values) & ~drifting
    report(Transient, where(bursts))
    report(Spikes, where((np.abs(extremes(values)).max(axis=0) > SPIKE_DEVIATIONS) & ~bursts))
    # A tone's phase jumps between runs, so only the longest is searched.
    longest = np.nan_to_num(max(series.runs, key=len)[:_LONGEST_TRANSFORM])
    frequencies = np.array([_tone(column) for column in longest.T * np.hanning(len(longest))])
    if tones := where(frequencies > 0.0):
        report(partial(Tone, 2.0 * np.pi / frequencies[tones[0]]), tones)
    delay, pair = strongest_delay(values, one_way=True)
    # Two steps or two blows also correlate at the lag between them, with no dead time.
    steady = not (drifting | bursts)[list(pair)].any()
    if steady and delay > (reach := most_lags(series)):
        report(partial(LongDelay, delay, reach), pair)
    return tuple(findings)


def gaps_as_zeros(values: Array, names: Sequence[str]) -> tuple[Finding, ...]:
    """The remark that some channels' zeros look like missing values. ``values`` are in the data's units."""
    found = tuple(k for k in where(np.any(values == 0.0, axis=0)) if _jumps_to_zero(values[:, k]))
    return (ZeroGaps([names[k] for k in found], found),) if found else ()


def faulty_samples(values: Array, names: Sequence[str]) -> tuple[Finding, ...]:
    """The remarks on clipping and outliers, which the first samples must show."""
    head, findings = values[:_LONGEST_TRANSFORM], list[Finding]()
    piled = np.max([np.sum(head == end, axis=0) for end in extremes(head)], axis=0) >= CLIPPED_PILE
    if counts := {k: count for k in where(piled) if (count := int(clipped(values[:, k]).sum()))}:
        findings.append(Clipped(sum(counts.values()), [names[k] for k in counts], tuple(counts)))
    if found := with_outliers(head):
        findings.append(Outliers([names[k] for k in found], found))
    return tuple(findings)


def _jumps_to_zero(column: Array) -> bool:
    """Whether a smooth channel of one sign jumps to exactly 0, by far more than it otherwise moves."""
    check_cancelled()
    column = column[~np.isnan(column)]
    zero = column == 0.0
    others = column[~zero]
    if len(np.unique(others[:20_000])) < 20 or others.min() < 0.0 < others.max():
        return False
    jumps = np.abs(np.diff(column))[zero[1:] != zero[:-1]]
    return bool(jumps.max() > 8.0 * np.quantile(np.abs(np.diff(others[:20_000])), 0.95) > 0.0)


def _drifting(series: Series) -> Array:
    """Whether the runs that wander hold most of the samples."""
    long = [run for run in series.runs if len(run) >= _FEWEST_SAMPLES]
    drifting = sum(len(run) * _wanders(run) for run in long) + np.zeros(series.channels)
    return np.asarray(2 * drifting > series.samples)


def _wanders(values: Array) -> Array:
    """Whether the slow part holds much of the variance and seldom crosses the mean, like a random walk."""
    means = np.array([present_means(block) for block in np.array_split(values, 32)])
    eighths = means.reshape(8, 4, -1).mean(axis=1)
    crossings = np.sum(np.diff(means > 0.0, axis=0), axis=0)
    return np.asarray((np.mean(eighths**2, axis=0) > max(0.4, 50.0 / len(values))) & (crossings <= 7))


def _bursts(values: Array) -> Array:
    """Whether the loudest stretch has far more power than the typical one."""
    blocks = np.array_split(values, int(np.clip(len(values) // 100, 2, 32)))
    powers = np.array([present_means((block - present_means(block)) ** 2) for block in blocks])
    typical = np.median(powers, axis=0)
    if np.isnan(values).any():  # a stretch that is mostly gaps says little
        counts = np.array([np.sum(~np.isnan(block), axis=0) for block in blocks])
        powers = np.where(3 * counts >= counts.max(axis=0), powers, np.nan)
        typical = np.nanmedian(powers, axis=0)
    return np.asarray((np.nanmax(powers, axis=0) > BURST_RATIO * typical) & (typical > 0.0))


def _tone(signal: Array) -> float:
    """Of a tapered signal, the frequency of a sharp line that holds over 2 % of the power, or zero."""
    power = np.abs(np.fft.rfft(signal)) ** 2
    if len(power) < 40:
        return 0.0
    peak = 8 + int(np.argmax(power[8:]))
    sides = [side for side in (power[max(1, peak - 12) : peak - 3], power[peak + 4 : peak + 13]) if len(side)]
    line = power[peak - 2 : peak + 3].sum()
    sharp = power[peak] > TONE_RATIO * max(np.mean(side) for side in sides)
    return 2.0 * np.pi * peak / len(signal) if sharp and line > 0.02 * power.sum() else 0.0
