"""Gaps and several runs, against known systems."""

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import LowRankError, Recording, identify, prepare
from tests.support.gaps import INPUT_ROWS, driven, quarterly, with_holes
from tests.support.systems import (
    EXAMPLE_1,
    EXAMPLE_2,
    column_data,
    column_response,
    error,
    random_system,
    relation,
    response,
    system_data,
)

METHODS = pytest.mark.parametrize("method", ["joint", "two-step"])


def h_error(model, rows=EXAMPLE_2):
    assert model.rank == 1
    return error(response(model.with_partition((0,)).block("H")), relation(column_response(rows), [0], [1]))


def codes(model):
    return {finding.code for finding in model.warnings}


def test_a_third_of_noisy_values_may_be_missing():
    y = with_holes(column_data(EXAMPLE_2, 2000, 0, snr=20), 0.3)
    before = y.copy()
    model = identify(y)
    assert h_error(model) < 0.02
    assert model.noise == pytest.approx(0.1 * np.nanstd(y, axis=0), rel=0.35)
    assert codes(model) == {"missing"} and np.array_equal(y, before, equal_nan=True)


def test_short_runs_with_their_own_offsets_make_one_model():
    model = identify([column_data(EXAMPLE_2, 100, seed, snr=20) for seed in range(20)])
    assert h_error(model) < 0.02
    assert (codes(model), model.samples) == ({"runs"}, 2000)


@METHODS
def test_an_exact_relation_survives_gaps_and_runs(method):
    runs = [with_holes(column_data(EXAMPLE_1, 300 + seed, seed), 0.02, seed) for seed in range(3)]
    model = identify(runs, method=method)
    assert model.exact and h_error(model, EXAMPLE_1) < 1e-7


@pytest.mark.parametrize("pattern", ["ragged", "quarterly"])
def test_channels_need_not_cover_the_same_samples(pattern):
    y = column_data(EXAMPLE_2, 1500, 1, snr=20)
    if pattern == "ragged":
        y[:500, 0] = y[-400:, 1] = np.nan
    else:
        y = quarterly(y)
    model = identify(y)
    assert h_error(model) < 0.04 and model.samples == 1500


@pytest.mark.slow
def test_what_a_quarterly_series_leaves_open_is_not_taken_for_further_sources():
    system = random_system(11, 4, 2, 4)
    model = identify(quarterly(system_data(system, 600, 0, snr=20)))
    assert model.rank == 2 and codes(model) == {"missing"}
    assert error(response(model.block("H")), relation(response(system), model.y1, model.y2)) < 0.08


@pytest.mark.slow
def test_gaps_in_outputs_and_inputs_keep_the_relation_and_the_response():
    y, u = driven(700, 0)
    model = identify(with_holes(y, 0.02), with_holes(u, 0.02, 1))
    assert model.exact and h_error(model, EXAMPLE_1) < 1e-7
    assert error(response(model.input_response), response(identify(y, u).input_response)) < 0.02


@METHODS
def test_each_run_has_its_own_input_and_initial_state(method):
    y, u = zip(*(driven(250, seed) for seed in range(12)), strict=True)
    model = identify(list(y), list(u), method=method, rank=1)
    assert error(response(model.input_response), column_response(INPUT_ROWS)) < 0.05
    assert h_error(model, EXAMPLE_1) < (1e-7 if method == "joint" else 0.1)


def test_a_clock_that_restarts_makes_runs_which_sorting_keeps_apart():
    values = np.concatenate([column_data(EXAMPLE_1, 200, seed) for seed in range(5)])
    recording = Recording(values, times=np.tile(np.arange(200.0), 5))
    for data in (recording, prepare(recording, [{"step": "sort"}])):
        assert h_error(identify(data), EXAMPLE_1) < 1e-7


@pytest.mark.parametrize("step", [{"step": "fill_gaps"}, {"step": "filter", "low": 0.05, "order": 1}])
def test_a_result_says_that_its_data_were_filled(step):
    y = column_data(EXAMPLE_1, 500, 0)
    y[100:103, 1] = np.nan
    (finding,) = (f for f in identify(prepare(y, [step])).warnings if f.code == "filled")
    assert (finding.channels, finding.level) == ((1,), "warning")


def test_marking_clipped_samples_and_outliers_restores_the_relation():
    y = column_data(EXAMPLE_1, 1000, 0)
    y[:, 0] = np.minimum(y[:, 0], np.quantile(y[:, 0], 0.97))
    y[[200, 650], 1] += 30.0
    assert {"clipped", "spikes"} <= codes(identify(y))
    model = identify(prepare(y, [{"step": "mark_outliers"}, {"step": "mark_clipped"}]))
    assert model.exact and h_error(model, EXAMPLE_1) < 1e-7


def test_slow_channels_of_a_fast_table_go_to_their_own_rate():
    y, table = column_data(EXAMPLE_1, 200, 0), np.full((800, 2), np.nan)
    table[2::4] = y
    table[42] = y[10] = np.nan
    slow = prepare(Recording(table, dt=0.5), [{"step": "drop_empty_rows"}])
    assert slow.dt == 2.0 and np.array_equal(slow.values, y, equal_nan=True)


def test_short_runs_and_channels_that_alternate_are_warned_of():
    model = identify([column_data(EXAMPLE_2, 12, seed) for seed in range(60)])
    assert "short-runs" in codes(model) and h_error(model) < 1e-7
    y = column_data(EXAMPLE_2, 200, 0, snr=20)
    y[::2, 0] = y[1::2, 1] = np.nan
    assert "never-together" in codes(identify(y))


Y = np.column_stack([lfilter([1], [1, -0.5], row) for row in np.random.default_rng(0).normal(size=(2, 200))])
ROWS = np.arange(200)[:, None]


@pytest.mark.parametrize(
    ("y", "u", "cause"),
    [
        (np.where([True, False], Y, np.nan), None, "no values.*ch2"),
        (np.where([True, False] | (ROWS < 5), Y, np.nan), None, "5 values in ch2"),
        (np.where((ROWS < 100) == [True, False], Y, np.nan), None, "never recorded at the same time"),
        (Y, np.full(200, np.nan), "no values.*u1"),
        ([Y, Y[:, :1]], None, "different channels"),
        ([Recording(Y, dt=0.1), Recording(Y, dt=0.2)], None, "different sample times"),
        ([Y, Y], [Y[:, :1]], "2 runs and u has 1"),
        ([Y, Y], [Y[:, :1], Y[1:, :1]], "In run 2"),
        (np.where(ROWS % 3 == 1, Y, np.nan), None, "one row of every 3"),
        (np.split(Y, 100), None, "runs are too short"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(y, u, cause):
    with pytest.raises(LowRankError, match=cause):
        identify(y, u)
