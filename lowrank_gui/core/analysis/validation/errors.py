"""What a model leaves unexplained in a standardised record. Initial states are fitted."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.input_response.disturbance import subtract_response
from lowrank_gui.core.lti.factors import outer_inner
from lowrank_gui.core.lti.filtering import run, run_two_sided
from lowrank_gui.core.lti.predictor import kalman_gain
from lowrank_gui.core.lti.reduction import split
from lowrank_gui.core.lti.system import System, beside
from lowrank_gui.core.tolerances import CIRCLE_MARGIN

_SAMPLES_PER_STATE = 5
"""With fewer values than this for each state, a fitted initial state would flatter the model."""


def relation_error(relation: System, y1: Array, y2: Array) -> Array:
    """y2 − H y1 as (N, p). An unstable part of H runs backwards in time.

    The last ``relation.advance`` rows would need samples after the record, and are NaN.
    """
    error = y2 - run_two_sided(relation, y1)
    known = error[: max(0, len(error) - relation.advance)]
    stable, unstable = split(relation, 1.0 + CIRCLE_MARGIN)
    # The two ends' transients overlap on a short record, so they are fitted in turn.
    for _ in range(3 if stable.order and unstable.order else 1):
        known = _without_transient(stable.A, stable.C, known)
        known = _without_transient(np.linalg.inv(unstable.A), unstable.C, known[::-1])[::-1]
    return np.vstack([known, np.full((len(error) - len(known), y2.shape[1]), np.nan)])


def prediction_error(W: System, noise: Array, values: Array) -> Array:
    """The error (N, c) of the steady-state Kalman predictor of W e + sensor noise, one step ahead.

    With no sensor noise, W is tall and already an innovation model: the error then has W's rank.
    """
    gain = _steady_gain(W, noise)
    whitener = System(W.A - gain @ W.C, gain, -W.C, np.eye(len(noise)))
    return _without_transient(whitener.A, whitener.C, run(whitener, values))


def _steady_gain(W: System, noise: Array) -> Array:
    """Many noisy channels are first collapsed to the few mixtures that hold the signal."""
    if noise.all() and len(noise) > 2 * (W.order + W.shape[1]):
        mixtures = np.linalg.qr(np.hstack([W.C, W.D]) / noise[:, None])[0].T / noise
        return np.asarray(_steady_gain(W.scaled(mixtures), np.ones(len(mixtures))) @ mixtures)
    if noise.any():
        W = outer_inner(beside([W, System.gain(np.diag(noise)[:, noise > 0])]))[0]
    return kalman_gain(W)


def _without_transient(A: Array, C: Array, error: Array) -> Array:
    if not 0 < len(A) * _SAMPLES_PER_STATE <= error.size:
        return error
    free = System(A, np.zeros((len(A), 1)), C, np.zeros((len(C), 1)))
    return subtract_response(free, error, np.zeros((len(error), 1)))
