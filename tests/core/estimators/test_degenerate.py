"""Awkward data give a right result, or a message that names the cause."""

import control
import numpy as np
import pytest
from scipy.signal import butter, lfilter, sosfilt

from lowrank_gui import LowRankError, identify
from lowrank_gui.core.results.block_table import BLOCKS
from tests.support.systems import (
    EXAMPLE_1,
    EXAMPLE_2,
    add_noise,
    column_data,
    column_response,
    error,
    ratio,
    relation,
    response,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
METHODS = pytest.mark.parametrize("method", ["joint", "two-step"])

WHITE = np.random.default_rng(0).standard_normal((600, 8))
X = lfilter([1], [1, -0.7], WHITE[:, 0])
TIME = np.arange(600.0)
Y = column_data(EXAMPLE_2, 600, 1)


def codes(model):
    return {finding.code for finding in model.warnings}


def with_gap(rows, column, value=np.nan):
    y = Y.copy()
    y[rows, column] = value
    return y


@METHODS
@pytest.mark.parametrize("gain", [10.0, 0.1])
def test_a_static_relation_in_either_order(gain, method):
    model = identify(np.column_stack([X, gain * X]), method=method)
    assert (model.rank, model.H.nstates) == (1, 0)
    assert model.H.D[0, 0] == pytest.approx(gain if model.y1 == (0,) else 1 / gain)


@METHODS
@pytest.mark.parametrize(
    ("numerator", "phase", "words"),
    [
        ([0, 0, 1], "non-minimum", "a delay of 2 samples"),
        ([1, 50], "non-minimum", "z = −50.00"),
        ([1, -1], "undecided", "marginal"),
        ([1, -0.8, 1], "undecided", "marginal"),
    ],
)
def test_delays_far_zeros_and_zeros_on_the_circle(numerator, phase, words, method):
    rows = [(numerator, [1, -0.5]), ([1], [1, 0.3])]
    model = identify(column_data(rows, 2000, 0), y1=(0,), method=method)
    assert error(response(model.H), relation(column_response(rows), [0], [1])) < 1e-7
    assert error(response(model.W), column_response(rows)) < 0.2
    assert model.phase["W1"] == phase
    assert words in model.summary()
    assert isinstance(model.H, control.TransferFunction) == (numerator[0] == 0)
    assert all(np.isfinite(response(model.control(name))).all() for name in list(BLOCKS)[:-1])


def test_a_long_dead_time_is_found_or_named():
    exact = identify(np.column_stack([X[20:], X[:-20]]))
    assert (exact.y1, exact.verdict("W2").delays) == ((0,), 20)
    noisy = identify(np.column_stack([X[20:], X[:-20]]) + 0.05 * WHITE[20:, 1:3])
    assert "a delay of 20 samples" in noisy.summary()
    beyond = identify(np.column_stack([X[90:], X[:-90]]))
    assert (beyond.rank, beyond.delays) == (1, (0, 90))
    unshifted = identify(np.column_stack([X[90:], X[:-90]]), delays=0)
    assert "ch2 follows ch1 by 90 samples" in str(unshifted.warnings[0])


@METHODS
def test_full_rank_data_have_w_and_no_h(method):
    model = identify(lfilter([1], [1, -0.8], WHITE[:, :3], axis=0), method=method)
    assert (model.rank, model.y2, model.H, model.F_plus) == (3, (), None, None)
    assert error(response(model.W), ratio([1], [1, -0.8])[:, None, None] * np.eye(3)) < 0.3


@METHODS
def test_a_constant_channel_is_set_aside(method):
    model = identify(np.column_stack([np.full(600, 0.1), Y]), y1=(1,), method=method)
    assert (model.y1, model.y2, model.set_aside) == ((1,), (2,), (0,))
    assert "constant: ch1" in str(model.warnings[0])
    assert not response(model.W)[:, 0].any()
    assert error(response(model.H)[:, 0, 0], ratio([1, -2], [1, 2])) < 1e-8


@METHODS
def test_a_short_record_caps_the_orders_and_says_so(method):
    assert "short-record" in codes(identify(WHITE[:25], method=method))
    assert "order-capped" in codes(identify(Y[:100], method=method, order=80, h_orders=(80, 1)))


@METHODS
def test_too_low_an_order_is_not_passed_off_as_exact(method):
    model = identify(Y, method=method, order=0, h_orders=(0, 0))
    assert not model.exact
    assert "order-too-low" in codes(model)


@METHODS
@pytest.mark.parametrize("spoil", [lambda y: y.astype(np.float32), lambda y: y.round(5), lambda y: y + 1e7])
def test_rounded_values_still_give_the_minimal_relation(spoil, method):
    model = identify(spoil(column_data(EXAMPLE_1, 500, 0)), y1=(0,), method=method)
    assert (model.rank_evidence.rank, model.H.nstates, model.phase["W1"]) == (1, 1, "minimum")
    assert error(response(model.H)[:, 0, 0], ratio([1, 0.5], [1, 0.1])) < 1e-4


def test_a_ragged_end_is_used_and_infinite_values_are_gaps():
    for y in (with_gap(slice(5), 0), with_gap(100, 1, np.inf)):
        model = identify(y)
        assert (model.samples, codes(model)) == (600, {"missing"})


def test_the_ends_without_an_input_are_cut_with_a_warning():
    u = np.random.default_rng(3).standard_normal(600)
    u[:50] = np.nan
    model = identify(Y, u)
    assert "trimmed" in codes(model) and model.samples <= 550


@pytest.mark.parametrize(
    ("y", "code"),
    [
        (Y + np.outer(TIME, [0.02, 0.03]), "trend"),
        (Y + np.column_stack([np.sin(0.3 * TIME), 2 * np.cos(0.3 * TIME)]), "tone"),
        (WHITE[:, :2] * np.where(TIME < 60, 10.0, 1.0)[:, None], "transient"),
        (
            add_noise(
                sosfilt(butter(4, 0.1, output="sos"), Y - Y.mean(0), axis=0), 30, np.random.default_rng(0)
            ),
            "oversampled",
        ),
    ],
)
def test_broken_assumptions_are_named_with_advice(y, code):
    assert next(finding for finding in identify(y, rank=1).warnings if finding.code == code).advice


@pytest.mark.parametrize(
    ("y", "choices", "cause"),
    [
        (with_gap(slice(None), 0), {}, "no values.*ch1"),
        (Y[:5], {}, "Too few samples"),
        (Y.T, {}, "transposed"),
        (Y[:0], {}, "no samples"),
        (np.ones((50, 2)), {}, "constant"),
        (Y * 1e200, {}, "Rescale"),
        (Y + 1j, {}, "complex"),
        ([["a", "b"]] * 20, {}, "table of numbers"),
        (np.zeros((4, 4, 4)), {}, "shape"),
        (np.column_stack([np.sin(TIME), np.cos(TIME)]), {}, "deterministic"),
        (np.column_stack([TIME, X]), {}, "No noise source drives ch1"),
        (Y, {"rank": 2}, "only 1 noise source"),
        (Y, {"rank": 3}, "from 1 to"),
        (Y, {"y1": (2,)}, "no channel 2"),
        (Y, {"y1": (0, 0)}, "only once"),
        (Y, {"y1": (0,), "rank": 2}, "needs 2 channels"),
        (np.column_stack([WHITE[:, :2], 2 * WHITE[:, 0]]), {"y1": (0, 2)}, "follows from the others"),
        (np.column_stack([np.ones(600), Y]), {"y1": (0,)}, "constant"),
        (Y, {"method": "pem"}, "'joint' or 'two-step'"),
        (Y, {"order": 1.5}, "whole numbers"),
        (Y, {"h_orders": 3}, "pair of orders"),
        (Y, {"u": X[:10]}, "must match"),
        (Y, {"dt": 0}, "sample time"),
    ],
)
def test_what_gives_no_result_says_why(y, choices, cause):
    with pytest.raises(LowRankError, match=cause):
        identify(y, **choices)
