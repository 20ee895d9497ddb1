"""The form K exp(−θs) / (τs + 1) that tuning rules ask for, fitted to a step response by least squares."""

import numpy as np
from scipy.optimize import least_squares

from lowrank_gui.core.arrays import Array

_FASTEST = 0.05
"""Samples. A shorter time constant has the same samples as none."""


def first_order_step(time: Array, gain: float, lag: float, dead_time: float) -> Array:
    return np.asarray(-gain * np.expm1(-np.maximum(time - dead_time, 0.0) / lag))


def fit_first_order(time: Array, share: Array) -> tuple[float, float]:
    """τ and θ in samples, for a step response given as a share of its final value.

    The search starts from the times at which the response passes 28 % and 63 %, which give both exactly
    for a response of this form.
    """
    early, late = (float(time[np.argmax(share >= level)]) for level in (0.283, 0.632))
    lag = max(1.5 * (late - early), 0.5)
    found = least_squares(
        lambda values: first_order_step(time, 1.0, *values) - share,
        [lag, max(late - lag, 0.0) + 0.01],
        lambda values: sensitivities(time, *values),
        bounds=([_FASTEST, 0.0], np.inf),
        x_scale=lag,
        ftol=1e-12,
        xtol=1e-12,
        gtol=1e-12,
    )
    return float(found.x[0]), float(found.x[1]) if found.x[1] > 1e-4 else 0.0


def sensitivities(time: Array, lag: float, dead_time: float) -> Array:
    """The derivatives of the unit step response by τ and by θ, as two columns."""
    since = np.maximum(time - dead_time, 0.0) / lag
    slope = -np.exp(-since) / lag * (time > dead_time)
    return np.column_stack([slope * since, slope])
