"""Records with gaps, and with a measured input."""

import numpy as np
from scipy.signal import lfilter

from tests.support.systems import EXAMPLE_1, column_data

INPUT_ROWS = [([0, 0.3, 0.7, 0.3], [1]), ([0, 0.15, 0.9, -0.5], [1, -0.5])]


def with_holes(values, share, seed=0):
    return np.where(np.random.default_rng([seed, 9]).random(values.shape) < share, np.nan, values)


def driven(samples, seed, snr=None):
    """Example 1 as the disturbance of a plant that is not at rest when the record starts."""
    u = 2 * np.random.default_rng([seed, 5]).standard_normal(samples + 300)
    forced = np.column_stack([lfilter(*row, u)[300:] for row in INPUT_ROWS])
    return column_data(EXAMPLE_1, samples, seed, snr) + forced, u[300:, None] + 1


def quarterly(values, channel=1):
    """One channel at every third sample only."""
    values = values.copy()
    values[np.arange(len(values)) % 3 > 0, channel] = np.nan
    return values
