"""Signs that a record is not the kind of process that the method assumes."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimation.autoregression import affordable_lags, strongest_delay
from lowrank_gui.core.estimation.series import Series, column_means, extremes
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import heed
from lowrank_gui.core.recording import listed

_FEWEST_SAMPLES = 64
_LONGEST_TRANSFORM = 1 << 16


def doubts(series: Series) -> tuple[Finding, ...]:
    """Trends, transients, spikes, pure tones and dead times out of reach, with the channels concerned."""
    if series.samples < _FEWEST_SAMPLES:
        return ()
    values, findings = series.values, []

    def report(code: str, flags: Array, text: str, advice: str) -> None:
        heed()
        if len(found := np.flatnonzero(flags)):
            names, channels = (
                listed([series.names[k] for k in found]),
                tuple(series.columns[k] for k in found),
            )
            findings.append(Finding(code, text.format(names=names), "data", advice, channels=channels))

    drifting = _drifting(values)
    report(
        "trend",
        drifting,
        "A trend or slow drift dominates {names}: the level does not settle within the record.",
        "Remove the trend or take differences, on all channels alike.",
    )
    bursts = _bursts(values) & ~drifting
    report(
        "transient",
        bursts,
        "The power of {names} comes in transients, so the record is not stationary. H may still hold, but W "
        "and the confidence bands describe an average.",
        "Choose an estimation range with steady excitation, or rely on H alone.",
    )
    report(
        "spikes",
        (np.abs(extremes(values)).max(axis=0) > 10.0) & ~bursts,
        "Some values of {names} lie over 10 standard deviations from the mean, and weigh heavily on the fit.",
        "Check for outliers or a missing-value code.",
    )
    frequencies = [_tone(column) for column in values[:_LONGEST_TRANSFORM].T]
    if heard := [frequency for frequency in frequencies if frequency]:
        report(
            "tone",
            np.array(frequencies) > 0.0,
            f"A pure tone with a period of {2.0 * np.pi / heard[0]:.4g} samples stands out in {{names}}. No "
            "noise source makes one, so the model can only imitate it with a sharp resonance.",
            "Filter it out of all channels, or record its source and mark that as an input.",
        )
    delay, pair = strongest_delay(values)
    if delay > (reach := affordable_lags(series.samples, series.channels)):
        first, second = (series.names[k] for k in pair)
        text = f"{second} follows {first} by {delay} samples, and the model can look back only {reach}."
        advice = "Decimate, or shift the later channel to take the dead time out."
        findings.append(
            Finding("long-delay", text, "data", advice, channels=tuple(series.columns[k] for k in pair))
        )
    return tuple(findings)


def _drifting(values: Array) -> Array:
    """Whether the means of eighths of the record hold much of the variance, as a random walk's do."""
    means = np.array([column_means(block) for block in np.array_split(values, 8)])
    return np.asarray(np.mean(means**2, axis=0) > max(0.4, 50.0 / len(values)))


def _bursts(values: Array) -> Array:
    """Whether the loudest stretch has far more power than the typical one."""
    powers = np.array(
        [block.var(axis=0) for block in np.array_split(values, int(np.clip(len(values) // 100, 2, 32)))]
    )
    typical = np.median(powers, axis=0)
    return np.asarray((powers.max(axis=0) > 12.0 * typical) & (typical > 0.0))


def _tone(signal: Array) -> float:
    """The frequency of a line that towers over the bins beside it and holds real power; else zero."""
    power = np.abs(np.fft.rfft(signal * np.hanning(len(signal)))) ** 2
    if len(power) < 40:
        return 0.0
    peak = 8 + int(np.argmax(power[8:]))
    sides = [side for side in (power[max(1, peak - 12) : peak - 3], power[peak + 4 : peak + 13]) if len(side)]
    line = power[peak - 2 : peak + 3].sum()
    sharp = power[peak] > 150.0 * max(np.mean(side) for side in sides)
    return 2.0 * np.pi * peak / len(signal) if sharp and line > 0.02 * power.sum() else 0.0
