"""Gaps and runs must give the figures that the whole record gives."""

import numpy as np
import pytest

from lowrank_gui import identify, validate
from lowrank_gui.core.analysis.feedback import direct_predictor
from lowrank_gui.core.numerics.imputation import imputed
from tests.support.gaps import driven, with_holes
from tests.support.systems import EXAMPLE_1, EXAMPLE_2, column_data, error, response

WRONG = [([1, 2], [1, -0.2]), ([1, -1.5], [1, -0.5])]


@pytest.mark.parametrize("rows", [EXAMPLE_2, WRONG])
def test_gaps_neither_flatter_a_wrong_model_nor_harm_a_right_one(rows):
    model = identify(column_data(rows, 2000, 0, snr=20), y1=(0,))
    y = column_data(EXAMPLE_2, 1000, 1, snr=20)
    y += model.means - y.mean(axis=0)
    holed = with_holes(y, 0.3)
    whole, gapped = validate(model, y), validate(model, holed)
    for kind, fit in whole.fit.items():
        assert gapped.fit[kind] == pytest.approx(fit, abs=3, nan_ok=True)
    assert (gapped.whiteness > 0.01).all() == (rows is EXAMPLE_2)
    assert np.isnan(gapped.measured).any() and np.isfinite(gapped.outputs["predicted"]).all()


def test_runs_with_inputs_are_each_given_their_own_level_and_state():
    model = identify(*driven(1000, 0))
    y, u = driven(600, 1)
    runs = [run + 10 * k for k, run in enumerate(np.split(y, [1, 200, 450]))]
    result = validate(model, runs, np.split(u, [1, 200, 450]))
    assert result.fit["rebuilt"][1] > 99.99 and result.starts == (0, 1, 200, 450)
    assert result.fit["simulated"] == pytest.approx(validate(model, y, u).fit["simulated"], abs=2)


def test_a_held_out_run_may_have_another_level():
    *runs, last = (column_data(EXAMPLE_2, 400, seed, snr=20) for seed in range(4))
    assert validate(identify(runs, y1=(0,)), last + 50).fit["rebuilt"][1] > 70


def test_gaps_are_imputed_across_a_dead_time():
    y = column_data(EXAMPLE_1, 1300, 0)
    late = np.column_stack([y[100:, 0], y[:-100, 1]])
    model = identify(late, y1=(0,))
    assert validate(model, np.split(with_holes(late, 0.02), 2)).fit["rebuilt"][1] > 98


def test_the_direct_predictor_takes_runs():
    runs = [column_data(EXAMPLE_2, 2000, seed) for seed in range(4)]
    model = identify(runs, y1=(0,))
    assert error(response(direct_predictor(model, runs).system), response(model.block("F_plus"))) < 0.15


def test_a_panel_is_imputed_from_its_other_channels():
    rng = np.random.default_rng(0)
    y = rng.normal(size=(200, 2)) @ rng.normal(size=(2, 40)) + 0.05 * rng.normal(size=(200, 40)) + 3
    holed = with_holes(y, 0.1)
    whole, share = imputed(holed)
    assert np.array_equal(whole[~np.isnan(holed)], y[~np.isnan(holed)]) and share == pytest.approx(
        0.9, abs=0.02
    )
    assert np.std((whole - y)[np.isnan(holed)]) < 0.4 * np.std(y)
