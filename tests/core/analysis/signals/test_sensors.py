"""What the model predicts of sensors and sources, against what the smoother achieves on data."""

from itertools import combinations

import numpy as np
import pytest

from lowrank_gui import reconstruct
from lowrank_gui.core.analysis.signals.sensors import (
    relative_errors,
    source_shares,
    static_rebuild,
    study_sensors,
)
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model
from tests.support.sensors import sensor_array


def achieved(model, y, clean, kept):
    seen = np.where(np.isin(np.arange(y.shape[1]), kept), y, np.nan)
    return relative_errors(reconstruct(model, seen).values, clean)


def test_the_predicted_errors_and_best_pair_are_those_achieved():
    array = sensor_array(4, channels=5, snr_db=20)
    y, clean, _, _ = array.record(6000)
    study = study_sensors(array.model)
    alone = [achieved(array.model, y, clean, np.delete(range(5), k))[k] for k in range(5)]
    np.testing.assert_allclose(study.alone, alone, rtol=0.1)
    pairs = {
        pair: np.sqrt(np.mean(achieved(array.model, y, clean, pair) ** 2))
        for pair in combinations(range(5), 2)
    }
    assert pairs[study.subsets[1].kept] < 1.05 * min(pairs.values())
    assert study.subsets[1].error == pytest.approx(min(pairs.values()), rel=0.1)


def test_equal_sets_go_by_the_file_s_order():
    leads = System.gain(np.array([[1.0, 0.0], [0.3, 1.0], [-0.7, 1.0]]))
    assert study_sensors(Model.of(leads, exact=True)).subsets[1].kept == (0, 1)


def test_a_greedy_search_of_many_sensors_finds_each_source():
    loadings = np.kron(np.eye(3), np.ones((8, 1)))
    study = study_sensors(Model.of(System.gain(loadings), y1=(0, 8, 16), noise=np.full(24, 0.1)))
    assert study.subsets[2].kept == (0, 8, 16)
    assert study.subsets[2].error == pytest.approx(np.sqrt(1 / 101), rel=1e-3)


def test_source_shares_have_their_closed_form():
    model = Model.of(System.gain(np.array([[2.0, 0.0], [1.0, 1.0], [0.0, 3.0]])), noise=np.ones(3))
    np.testing.assert_allclose(source_shares(model), [[0.8, 0, 0.2], [1 / 3] * 3, [0, 0.9, 0.1]], atol=1e-9)


def test_static_regression_recovers_a_static_relation():
    values = np.random.default_rng(0).standard_normal((200, 3))
    values[:, 1] = 4 + 2 * values[:, 0] - values[:, 2]
    np.testing.assert_allclose(static_rebuild(values[:100], values[100:], [1])[:, 0], values[100:, 1])
