"""Stable, minimum-phase plants that a linear model of a stationary process gets wrong, and true zeros."""

import numpy as np
from scipy.signal import butter, cont2discrete, dlsim, lfilter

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


def tank_matrices(inverse):
    """A, B and C of the quadruple tank in continuous time, at Johansson's (2000) two operating points."""
    lags = np.array([63.0, 91.0, 39.0, 56.0] if inverse else [62.0, 90.0, 23.0, 30.0])
    (first, second), pumps = ((0.43, 0.34), (3.14, 3.29)) if inverse else ((0.7, 0.6), (3.33, 3.35))
    dynamics = np.diag(-1 / lags) + np.diag(1 / lags[2:], 2)
    flows = np.array([[first, 0], [0, second], [0, 1 - second], [1 - first, 0]]) * pumps
    return dynamics, flows / np.array([[28], [32], [28], [32]]), 0.5 * np.eye(2, 4)


def tank_zero(inverse):
    """The larger root of (1 + s T3)(1 + s T4) = (1 − γ1)(1 − γ2) / (γ1 γ2), in rad/s."""
    (t3, t4), (first, second) = ((39, 56), (0.43, 0.34)) if inverse else ((23, 30), (0.7, 0.6))
    return np.roots([t3 * t4, t3 + t4, 1 - (1 - first) * (1 - second) / (first * second)]).max()


def tank_record(inverse, seed, samples=2000, snr=35):
    """Two pumps that switch at random, and the two levels, every 5 s."""
    rng = np.random.default_rng(seed)
    pumps = np.repeat(np.sign(rng.standard_normal((samples // 4, 2))), 4, axis=0)
    levels = dlsim(cont2discrete((*tank_matrices(inverse), np.zeros((2, 2))), 5.0), pumps)[1]
    return np.hstack([pumps, add_noise(levels, snr, rng)])


def zero_record(zero, seed, input_snr=15):
    """Input and output, at 15 dB, of (1 − zero/z)/(1 − p/z), p from 0.2 to 0.7. Odd seeds add a delay."""
    rng = np.random.default_rng(seed)
    u = lfilter([1], [1, -rng.uniform(0.0, 0.5)], rng.standard_normal(2000))
    y = lfilter(np.r_[np.zeros(seed % 2), 1, -zero], [1, -rng.uniform(0.2, 0.7)], u)
    return np.column_stack([add_noise(u, input_snr, rng), add_noise(y, 15, rng)])
