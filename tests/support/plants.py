"""Stable, minimum-phase plants that a linear model of a stationary process gets wrong, and true zeros."""

import numpy as np
from scipy.signal import butter, lfilter

from tests.support.systems import add_noise

FAULTS = ("saturation", "dead zone", "held input", "band-limited input")


def random_plant(rng):
    """(numerator, denominator) in 1/z: order 1 to 3, any zero well inside the circle, and 0 to 2 of delay."""
    poles = list(rng.uniform(0.3, 0.92, rng.integers(0, 2)))
    if not poles or rng.random() < 0.6:
        pair = rng.uniform(0.6, 0.93) * np.exp(1j * rng.uniform(0.15, 1.0))
        poles += [pair, pair.conjugate()]
    numerator = np.atleast_1d(np.poly(rng.uniform(-0.6, 0.6, rng.integers(0, 2))))
    return np.r_[np.zeros(rng.integers(0, 3)), numerator], np.poly(poles).real


def drive(fault, rng, samples):
    if fault == "held input":
        hold = rng.integers(3, 13)
        levels = rng.standard_normal(samples // hold + 1)
        return np.repeat(np.sign(levels) if rng.random() < 0.5 else levels, hold)[:samples]
    if fault == "band-limited input":
        return lfilter(*butter(rng.integers(4, 9), rng.uniform(0.15, 0.5)), rng.standard_normal(samples))
    return lfilter([1], [1, -rng.choice([0.0, 0.5, 0.8])], rng.standard_normal(samples))


def plant_record(fault, seed, samples=2000, snr=None, input_snr=None, zero=None):
    """Columns: input and output. ``zero`` is put into the plant. By default the SNR is 20 to 40 dB."""
    rng = np.random.default_rng([seed, len(fault)])
    numerator, denominator = random_plant(rng)
    if zero is not None:
        numerator = np.convolve(numerator, [1, -zero])
    u = drive(fault, rng, samples + 300)
    y = lfilter(numerator, denominator, u)
    y /= y.std()
    level = rng.uniform(0.5, 1.5)
    if fault == "saturation":
        y = np.clip(y, -level, level) if seed % 2 else np.tanh(y / level)
    elif fault == "dead zone":
        if seed % 2:
            y = lfilter(numerator, denominator, u - np.clip(u, -0.6 * level * u.std(), 0.6 * level * u.std()))
        else:
            y = y - np.clip(y, -0.6 * level, 0.6 * level)
    snr = rng.uniform(20, 40) if snr is None else snr
    return np.column_stack([add_noise(u[300:], input_snr, rng), add_noise(y[300:], snr, rng)])
