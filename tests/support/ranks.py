"""Seeded records of known rank, on which the rule for the rank is tested and measured."""

import numpy as np
from scipy.signal import lfilter

from tests.support.systems import random_system, system_data

SHAPES = [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (4, 3), (5, 1), (5, 2), (5, 3), (6, 2), (8, 3)]


def low_rank(seed, snr, samples=2000):
    """A record of 2 to 8 channels and 2 to 8 states with white sensor noise, and its rank."""
    channels, rank = SHAPES[seed % len(SHAPES)]
    return system_data(random_system(seed, channels, rank, 2 + seed % 7), samples, seed, snr), rank


def full_rank(seed):
    size = (2, 3, 4, 6)[seed % 4]
    return system_data(random_system(seed, size, size, 2 + seed // 4 % 6), 2000, seed), size


def with_rough_noise(y, snr, seed, mixing=0.0):
    """Add noise that is coloured, and with ``mixing`` also correlated between the channels."""
    rng, (samples, channels) = np.random.default_rng([seed, 5]), y.shape
    poles = rng.uniform(0.3, 0.95, channels)
    noise = np.column_stack([lfilter([1], [1, -pole], rng.standard_normal(samples)) for pole in poles])
    noise = (
        noise / noise.std(axis=0) @ (np.eye(channels) + mixing * rng.standard_normal((channels, channels)))
    )
    return y + noise / noise.std(axis=0) * y.std(axis=0) * 10 ** (-snr / 20)


def drifting_log(channels, samples=17_000):
    """One random walk, seen through sensors whose gains and noise levels change over the record."""
    rng, time = np.random.default_rng(0), np.linspace(-1, 1, samples)[:, None]
    y = rng.standard_normal((samples, 1)).cumsum(axis=0) * rng.standard_normal(channels)
    y *= 1 + 0.02 * time * rng.standard_normal(channels)
    return y + 0.05 * np.exp(time * rng.standard_normal(channels)) * rng.standard_normal((samples, channels))
