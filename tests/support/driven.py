"""Records of known systems with a measured input."""

import numpy as np
from scipy.signal import lfilter

from tests.support.systems import column_data, random_system, step_by_step, system_data

EXAMPLE_3_F = [([0, 0.3, 0.7, 0.3], [1]), ([0, 0.15, 0.9, -0.5], [1])]
EXAMPLE_3_W = [([1, 0.1, 0.4], [1, 0.3, 0.4]), ([1, 0.1, 0.4], [1, -0.2, 0.1])]


def driven_columns(u, seed, rows=EXAMPLE_3_F):
    """Example 3's disturbance plus the response to ``u`` (N,), without the first 100 samples."""
    y = column_data(EXAMPLE_3_W, len(u), seed) + np.column_stack([lfilter(*row, u) for row in rows])
    return y[100:], u[100:, None]


def example3(seed, samples=500):
    return driven_columns(
        3 + np.sqrt(2) * np.random.default_rng([seed, 3]).standard_normal(samples + 100), seed
    )


def driven_system(seed, channels, rank, inputs, samples=1500, snr=None):
    """y, u, W and F_u of random systems with three states each. The record does not start at rest."""
    W, F_u = random_system(seed, channels, rank, 3), random_system(seed + 100, channels, inputs, 3)
    u = 1 + np.random.default_rng([seed, 4]).standard_normal((samples + 100, inputs))
    return system_data(W, samples, seed, snr) + step_by_step(F_u, u)[100:], u[100:], W, F_u
