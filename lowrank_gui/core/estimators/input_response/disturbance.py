"""The disturbance ``y − F_u u − C Aᵗ x(0)``, with the initial state x(0) by generalised least squares."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.runs import ONE_RUN, run_slices
from lowrank_gui.core.estimators.input_response.cost import solve
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import whitened_regression
from lowrank_gui.core.tolerances import FLOOR

_MOST_VALUES = 2_000_000
_PLAIN_SAMPLES = 4
_MOST_GROWTH = 10


def subtract_response(
    system: System, y: Array, u: Array, lags: int = 0, offset: bool = True, starts: Sequence[int] = ONE_RUN
) -> Array:
    """y (N, c) less the response to u (N, k), in each run from the initial state that fits best.

    ``offset`` lets the rest have any mean. With ``lags``, the fit is whitened by an autoregression of that
    length, so that an exact relation among the disturbances holds from that sample on.
    """
    runs = run_slices(starts, len(y))
    rests = [y[rows] - run(system, u[rows]) for rows in runs]
    if system.order:
        free = free_responses(system, max(map(len, rests)), lags)
        whitener = _fit_whitener(rests, free, lags) if lags else None
        states = [_initial_state(rest, free[: len(rest)], whitener, offset) for rest in rests]
        rests = [y[rows] - run(system, u[rows], state) for rows, state in zip(runs, states, strict=True)]
    return rests[0] if len(rests) == 1 else np.concatenate(rests)


def whitened_deviance(
    system: System, y: Array, u: Array, whitener: Array, starts: Sequence[int] = ONE_RUN
) -> float:
    """−2 log likelihood, up to a constant, of y − F_u u under the filter ``whitener`` (lags + 1, c, c)."""
    parts = []
    for rows in (rows for rows in run_slices(starts, len(y)) if rows.stop - rows.start > len(whitener)):
        rest = y[rows] - run(system, u[rows])
        if system.order:
            state = _initial_state(rest, free_responses(system, len(rest), len(whitener)), whitener)
            rest = y[rows] - run(system, u[rows], state)
        parts.append(_apply_filter(whitener, rest[:, :, None])[:, :, 0])
    white = np.concatenate(parts)
    spread = np.linalg.svd(white, compute_uv=False) / np.sqrt(len(white))
    # An exact direction is divided by the floor, and round-off below it must not count.
    return float(2 * len(white) * np.log(np.maximum(spread, 0.5)).sum())


def free_responses(system: System, samples: int, lags: int) -> Array:
    """C Aᵗ as (T, c, order), until it has died away."""
    shortest = 2 * (system.order + lags) + 50
    longest = min(samples, max(_MOST_VALUES // system.C.size, shortest))
    terms, power = system.C[None], system.A
    while len(terms) < longest and (len(terms) < shortest or np.abs(power).max() > 1e-14):
        terms, power = np.concatenate([terms, terms[: longest - len(terms)] @ power]), power @ power
    return terms


def _fit_whitener(rests: list[Array], free: Array, lags: int) -> Array:
    """Σ^(-1/2) A(z) of the disturbance alone, fitted with the free responses projected out.

    The ARX model's A(z) cannot be used: it contains the poles of F_u, so it cancels the free responses.
    """
    channels, parts, rows = rests[0].shape[1], list[Array](), 0
    wanted = 8 * channels * lags + 500
    for rest in sorted(rests, key=len, reverse=True):
        if not parts or (2 * rows < wanted and len(rest) > lags + free.shape[2] + 1):
            parts.append(_without_modes(rest[: max(len(free), wanted)], free, lags))
            rows += len(parts[-1])
    columns = triangle(np.concatenate(parts)) / np.sqrt(rows)
    basis, values, right = np.linalg.svd(columns[:, channels:], full_matrices=False)
    kept = values > FLOOR
    root = right[kept].T / values[kept]
    theta, first, _ = whitened_regression(columns[:, :channels], basis[:, kept], root, rows)
    return np.concatenate([first[None], -theta.reshape(lags, channels, channels).transpose(0, 2, 1)])


def _without_modes(rest: Array, free: Array, lags: int) -> Array:
    """One run's lag windows, latest sample first, with a constant and the free responses projected out."""
    channels = rest.shape[1]
    windows = sliding_window_view(rest, lags + 1, axis=0)[:, :, ::-1].transpose(0, 2, 1)
    rows, order = len(windows), free.shape[2]
    if len(free) < min(len(rest), rows) and np.abs(free[-1]).max() > 1e-12 * np.abs(free).max():
        rows = len(free)
    modes = np.zeros((rows, channels * order))
    modes[: len(free)] = free[:rows].reshape(-1, channels * order)
    left, values, _ = np.linalg.svd(modes - modes.mean(axis=0), full_matrices=False)
    left = left[:, :order][:, values[:order] > 1e-14 * values[0]]
    columns = windows[:rows].reshape(rows, -1)
    columns = columns - columns.mean(axis=0)
    return np.asarray(columns - left @ (left.T @ columns))


def _initial_state(rest: Array, free: Array, whitener: Array | None, offset: bool = True) -> Array:
    both = np.concatenate([free, rest[: len(free), :, None]], axis=2)
    if offset:
        both -= both.mean(axis=0)
    state = _fit_state(both / np.maximum(both[:, :, -1].std(axis=0), FLOOR)[:, None])
    if whitener is None or len(both) <= len(whitener):
        return state
    # The unwhitened equations, weighted as a few samples, fix the modes that the whitener nearly cancels.
    spread = np.maximum((both @ np.r_[-state, 1.0]).std(axis=0), FLOOR)
    plain = both * np.sqrt(_PLAIN_SAMPLES / len(both)) / spread[:, None]
    whitened = _fit_state(np.concatenate([_apply_filter(whitener, both), plain]))
    # If no state satisfies the relation, the whitened fit gives a huge transient and is rejected.
    excessive = (both @ np.r_[-whitened, 1.0]).std(axis=0) > _MOST_GROWTH * np.maximum(spread, 1e-6)
    return state if excessive.any() else whitened


def _fit_state(equations: Array) -> Array:
    """Least squares on (T, c, order + 1), whose last column is the signal to explain."""
    rows = equations.reshape(-1, equations.shape[2])
    return solve(rows[:, :-1], rows[:, -1])


def _apply_filter(coefficients: Array, values: Array) -> Array:
    """The polynomial (lags + 1, c, c) applied to (T, c, columns), centred: (T − lags, c, columns)."""
    lags = len(coefficients) - 1
    flat = np.ascontiguousarray(values.transpose(0, 2, 1))
    result = np.zeros((len(flat) - lags, *flat.shape[1:]))
    for lag, coefficient in enumerate(coefficients):
        part = flat[lags - lag : len(flat) - lag]
        result += (part.reshape(-1, part.shape[2]) @ coefficient.T).reshape(part.shape)
    return (result - result.mean(axis=0)).transpose(0, 2, 1)
