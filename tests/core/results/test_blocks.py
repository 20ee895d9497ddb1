import pickle

import numpy as np
import pytest

from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.partitions import assess, rank_partitions
from tests.support.systems import EXAMPLE_1, EXAMPLE_2, Z, error, random_system, ratio, relation, response


def column_model(rows, **fields):
    return Model.of(minimal(stack([from_polynomials(*row) for row in rows])), **fields)


def assert_block(model, name, numerator, denominator, order):
    assert error(response(model.control(name))[:, 0, 0], ratio(numerator, denominator)) < 1e-9
    assert model.block(name).order == order


def test_example_1_closed_forms():
    model = column_model(EXAMPLE_1)
    assert_block(model, "H", [1, 0.5], [1, 0.1], 1)
    assert_block(model, "Q1", [1], [1], 0)
    assert_block(model, "F_plus", [0.2, 0.27, -0.025, -0.005], [1, 0.5], 3)
    assert_block(model, "K", [1], [1], 0)
    assert model.phase == {"W1": "minimum", "W2": "minimum"}


def test_example_2_closed_forms():
    model = column_model(EXAMPLE_2)
    assert_block(model, "H", [1, -2], [1, 2], 1)
    assert_block(model, "G1", [2, 1], [1, -0.2], 1)
    assert_block(model, "Q1", [1, 2], [2, 1], 1)
    assert_block(model, "G2", [2, -1], [1, -0.2], 1)
    assert_block(model, "Q2", [1, -2], [2, -1], 1)
    assert_block(model, "F_plus", [11 / 30], [1, -0.5], 1)
    assert_block(model, "K", [1, 4 / 3], [1, -0.5], 1)
    assert model.verdict("W1").text == "W1 is NOT minimum phase: zero at z = −2.000"


def test_the_papers_printed_predictor_follows_from_its_printed_g1():
    below = np.convolve([1, -0.1442], [2, 1])
    model = column_model([(np.convolve([2.077, 1.177], zero), below) for zero in ([1, 2], [1, -2])])
    printed = ratio([0.3915, 0.3915 * 0.6023], [1, 0.0667, -0.2834])
    assert np.abs(response(model.F_plus)[:, 0, 0] - printed).max() < 2e-3


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize(("m", "p"), [(3, 1), (3, 2), (2, 2), (1, 3), (2, 5)])
@pytest.mark.parametrize("seed", range(3))
def test_the_prediction_error_is_uncorrelated_with_the_past_of_y2(m, p, seed, delay):
    plain = random_system(seed, m + p, m, 5, radius=0.7)
    model = Model.of(
        minimal(stack([plain.rows(range(m)), System.delay(p, delay) @ plain.rows(range(m, m + p))]))
    )
    first, second, predictor, noise = (model.block(name) for name in ("W1", "W2", "F_plus", "K"))
    assert np.abs(np.linalg.eigvals(predictor.A)).max(initial=0) < 1
    closed = response(predictor) @ response(second) / Z[:, None, None] + response(noise)
    assert error(closed, response(first)) < 1e-7
    errors, outputs = noise.impulse(4000), second.impulse(4000)
    for lag in range(1, 6):
        assert np.abs(np.einsum("tik,tjk->ij", errors[lag:], outputs[:-lag])).max() < 1e-6


def test_blocks_do_not_depend_on_units():
    plain, units = random_system(2, 4, 2, 5), np.array([1e-7, 1.0, 1e7, 3.0])
    model = Model.of(plain.scaled(units))
    unscaled = response(model.H) / units[2:, None] * units[:2]
    assert error(unscaled, relation(response(plain), (0, 1), (2, 3))) < 1e-9
    assert model.phase == Model.of(plain).phase


def test_a_delay_and_a_zero_on_the_circle_are_named():
    delayed = column_model([([0, 0, 1], [1, -0.5]), ([1], [1, 0.3])])
    assert delayed.verdict("W1").text == "W1 is NOT minimum phase: a delay of 2 samples"
    assert not assess(delayed, (0,)).causal
    assert rank_partitions(delayed)[0].y1 == (1,)
    marginal = column_model([([1, -1], [1, -0.5]), ([1], [1, 0.3])])
    assert marginal.phase["W1"] == "undecided"
    assert "marginal" in marginal.verdict("W1").text
    assert marginal.with_partition((1,)).F_plus is not None


def test_dependent_channels_cannot_be_y1():
    model = Model.of(random_system(0, 2, 2, 3).scaled([[1, 0], [0, 1], [10, 0]]))
    assert "follows from the others" in assess(model, (0, 2)).text
    assert [partition.admissible for partition in rank_partitions(model)] == [True, True, False]


def test_many_channels_are_searched_without_trying_every_subset():
    mixing = np.vstack([np.outer(np.arange(1, 38), [1.0, 0, 0, 0]), np.eye(4)[1:]])
    best = rank_partitions(Model.of(random_system(0, 4, 4, 3).scaled(mixing)))
    assert len(best) <= 24
    assert best[0].admissible
    assert best[0].y1[1:] == (37, 38, 39)


def test_a_model_pickles_for_worker_processes():
    model = column_model(EXAMPLE_2)
    assert model.H is not None
    assert pickle.loads(pickle.dumps(model)).phase == model.phase
