"""The filter, smoother and score against dense Gaussian conditioning and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_discrete_lyapunov
from scipy.signal import lfilter

from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics import kalman, smoother
from lowrank_gui.core.numerics.kalman import StateModel, deviance
from lowrank_gui.core.numerics.score import score
from lowrank_gui.core.numerics.smoother import moments, smooth

SAMPLES = 150


def problem(seed, pattern, channels=3):
    rng = np.random.default_rng(seed)
    dynamics = rng.standard_normal((2, 2))
    dynamics *= 0.6 / np.abs(np.linalg.eigvals(dynamics)).max()
    W = System(dynamics, *(rng.standard_normal(shape) for shape in [(2, 1), (channels, 2), (channels, 1)]))
    noise = rng.uniform(0.3, 0.8, channels)
    values = run(W, rng.standard_normal((SAMPLES, 1))) + noise * rng.standard_normal((SAMPLES, channels))
    if pattern == "random":
        values[rng.random(values.shape) < 0.4] = np.nan
    elif pattern == "quarterly":
        values[np.arange(SAMPLES) % 3 > 0, 0] = np.nan
    elif pattern == "sparse":
        values[[40, 80, 120], 1] = values[140:] = np.nan
    return StateModel.of(W, noise), values


def dense(model, values, starts):
    """The states' joint mean and covariance given the values, and the deviance."""
    stationary, size = solve_discrete_lyapunov(model.F, model.Q), len(model.F)
    lagged = [np.linalg.matrix_power(model.F, k) @ stationary for k in range(len(values))]
    prior = block_diag(
        *(
            np.block([[lagged[i - j] if i >= j else lagged[j - i].T for j in range(n)] for i in range(n)])
            for n in np.diff([*starts, len(values)])
        )
    )
    present = ~np.isnan(values.ravel())
    seen, data = np.kron(np.eye(len(values)), model.Z)[present], values.ravel()[present]
    total = seen @ prior @ seen.T + np.diag(np.tile(model.R, len(values))[present])
    gain = np.linalg.solve(total, seen @ prior).T
    covariance = (prior - gain @ seen @ prior).reshape(len(values), size, len(values), size)
    expected = np.linalg.slogdet(total)[1] + data @ np.linalg.solve(total, data)
    return (gain @ data).reshape(-1, size), covariance, expected


@pytest.fixture(params=["whole", "in blocks"])
def memory(request, monkeypatch):
    if request.param == "in blocks":
        monkeypatch.setattr(kalman, "_BLOCK_VALUES", 1)
        monkeypatch.setattr(kalman, "_TABLE_VALUES", 1)
        monkeypatch.setattr(smoother, "_KEPT_VALUES", 0)


@pytest.mark.parametrize(
    ("pattern", "starts", "channels"),
    [("none", (0,), 2), ("random", (0, 64, 65, 100), 3), ("quarterly", (0,), 5), ("sparse", (0, 30), 3)],
)
def test_the_smoother_is_gaussian_conditioning(memory, pattern, starts, channels):
    model, values = problem(1, pattern, channels)
    means, covariance, expected = dense(model, values, starts)
    times = np.arange(SAMPLES)
    own = covariance[times, :, times]

    found = smooth(model, values, starts)
    assert deviance(model, values, starts) == pytest.approx(expected, abs=1e-6)
    assert found.deviance == pytest.approx(expected, abs=1e-6)
    np.testing.assert_allclose(found.means, means @ model.Z.T, atol=1e-7)
    np.testing.assert_allclose(found.variances, np.einsum("ci,tij,cj->tc", model.Z, own, model.Z), atol=1e-7)

    sums = moments(model, values, starts)
    squares = own + means[:, :, None] * means[:, None, :]
    later = np.setdiff1d(times, starts)
    across = covariance[later, :, later - 1].sum(axis=0) + means[later].T @ means[later - 1]
    assert sums.pairs == len(later)
    np.testing.assert_allclose(sums.later, squares[later].sum(axis=0), atol=1e-6)
    np.testing.assert_allclose(sums.earlier, squares[later - 1].sum(axis=0), atol=1e-6)
    np.testing.assert_allclose(sums.across, across, atol=1e-6)
    np.testing.assert_allclose(sums.seen, np.tensordot(~np.isnan(values.T), squares, 1), atol=1e-6)
    np.testing.assert_allclose(sums.with_values, np.nan_to_num(values).T @ means, atol=1e-6)


@pytest.mark.parametrize(
    ("pattern", "starts"), [("none", (0,)), ("random", (0, 64, 100)), ("sparse", (0, 9))]
)
def test_the_score_is_the_derivative_of_the_deviance(memory, pattern, starts):
    model, values = problem(2, pattern)
    model = replace(model, Q=model.Q + 0.1 * np.eye(3))
    found, rng, step = score(model, values, starts), np.random.default_rng(0), 1e-5
    for name in ("F", "Q", "Z", "R"):
        change = rng.standard_normal(getattr(model, name).shape)
        change = change + change.T if name == "Q" else change
        up, down = (
            deviance(replace(model, **{name: getattr(model, name) + sign * step * change}), values, starts)
            for sign in (1, -1)
        )
        assert np.sum(getattr(found, name) * change) == pytest.approx((up - down) / (2 * step), rel=1e-3)
    change = rng.standard_normal(values.shape)
    up, down = (deviance(model, values + sign * step * change, starts) for sign in (1, -1))
    assert np.sum(found.values * change) == pytest.approx((up - down) / (2 * step), rel=1e-5)


def test_an_exact_unstable_relation_rebuilds_a_lost_channel():
    """y1 has a zero at −2, so y2 follows from the future of y1."""
    source = np.random.default_rng(3).standard_normal(3000)
    truth = np.column_stack([lfilter([1, 2], [1, -0.5], source), lfilter([1, -0.3], [1, -0.5], source)])
    values = truth.copy()
    values[1000:2000, 1] = np.nan
    found = smooth(StateModel.of(System([0.5], [1.0], [2.5, 0.2], [[1.0], [1.0]]), np.zeros(2)), values)
    np.testing.assert_allclose(found.means, truth, atol=1e-7)
    assert np.sqrt(found.variances).max() < 1e-5


def test_a_state_that_no_shock_reaches_changes_nothing():
    model, values = problem(4, "sparse")
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((5, 5)))[0]
    larger = StateModel(
        turn @ block_diag(model.F, 0.5 * np.eye(2)) @ turn.T,
        turn @ block_diag(model.Q, np.zeros((2, 2))) @ turn.T,
        np.hstack([model.Z, np.ones((3, 2))]) @ turn.T,
        model.R,
    )
    np.testing.assert_allclose(smooth(larger, values).means, smooth(model, values).means, atol=1e-6)
