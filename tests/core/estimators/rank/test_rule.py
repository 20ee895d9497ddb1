"""The rule for the rank, and its table, against systems whose rank and noise are known."""

import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import identify
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.identify import rank_evidence
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.grids import quadrature
from lowrank_gui.core.numerics.kalman import StateModel, deviance
from lowrank_gui.core.numerics.lags import Lagged
from tests.support.ranks import full_rank, low_rank, with_rough_noise
from tests.support.systems import EXAMPLE_2, column_data, random_system, step_by_step, system_data

TWO_SOURCES = random_system(16, 5, 2, 3)


@pytest.mark.slow
@pytest.mark.parametrize("snr", [10, 5])
def test_the_rank_is_found_in_heavy_noise(snr):
    records = [low_rank(seed, snr) for seed in range(22)]
    assert sum(rank_evidence(y).rank == rank for y, rank in records) >= 20


@pytest.mark.slow
def test_full_rank_is_seldom_called_clearly_low():
    found = [(rank_evidence(y), size) for y, size in map(full_rank, range(40))]
    assert sum(evidence.clear and evidence.rank < size for evidence, size in found) <= 1
    assert all(evidence.lower for evidence, size in found if evidence.rank == size)


def test_the_table_is_least_at_the_true_rank_and_order_and_explains_the_true_shares():
    model = identify(system_data(TWO_SOURCES, 2000, 16, 10))
    evidence, table = model.rank_evidence, model.rank_evidence.table
    assert (evidence.rank, evidence.shared, evidence.clear, evidence.noise) == (2, 2, True, "white")
    assert (table.best_rank, table.best_order(2)) == (2, 3) == (model.rank, model.states)
    assert table.explained[1] == pytest.approx([1 / 1.1] * 5, abs=0.02)
    assert evidence.note_on(table) == "" and evidence.lower is None
    assert np.array_equal(pickle.loads(pickle.dumps(evidence)).table.bic, table.bic)


def test_the_tables_differences_are_those_of_the_kalman_filters_likelihood():
    y = system_data(TWO_SOURCES, 2000, 16, 10)
    table, criteria = rank_evidence(y).table, []
    for rank, order in ((2, 3), (2, 2), (1, 3)):
        model = identify(y, rank=rank, order=order)
        count = order * (5 + rank) + 5 * rank - rank * (rank - 1) // 2 + 5
        exact = deviance(StateModel.of(model.spectral_factor, model.noise), y - y.mean(axis=0))
        criteria.append((table.bic[rank - 1, table.orders.index(order)], exact + count * np.log(len(y))))
    listed, exact = np.diff(criteria, axis=0)[0]
    assert listed == pytest.approx(exact, rel=0.1) and exact > 500


def test_coloured_noise_is_not_taken_for_sources_or_called_white():
    evidence = rank_evidence(with_rough_noise(system_data(random_system(3, 8, 2, 4), 2000, 3), 8, 3))
    assert (evidence.rank, evidence.noise, evidence.clear) == (2, "coloured", True)
    assert "White" not in evidence.text


def test_a_small_misfit_is_significant_but_does_not_count():
    y = with_rough_noise(column_data(EXAMPLE_2, 4000, 0), 30, 0)
    evidence = rank_evidence(y)
    assert (evidence.rank, evidence.noise, evidence.clear) == (1, "unexplained", True)
    assert "White" not in evidence.text
    assert evidence.table.best_rank == 2 and "BIC alone would take rank 2" in evidence.note_on(evidence.table)


def test_unrelated_channels_share_nothing_and_each_counts_in_the_rank():
    rng = np.random.default_rng(0)
    own = np.column_stack([lfilter([1], [1, -pole], rng.standard_normal(2000)) for pole in (0.9, 0, -0.5)])
    evidence = rank_evidence(own)
    assert (evidence.rank, evidence.shared, evidence.clear, evidence.lower) == (3, 0, True, None)
    related = system_data(random_system(1, 4, 1, 2), 2000, 1, 20)
    for column in own.T:
        evidence = rank_evidence(np.column_stack([related, column]))
        assert (evidence.rank, evidence.shared) == (2, 1)


def test_correlated_white_noise_keeps_its_full_rank():
    y = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 2000)
    evidence = rank_evidence(y)
    assert (evidence.rank, evidence.lower) == (2, 1)


def test_a_source_counts_only_at_the_frequencies_where_it_stands_above_the_noise():
    rng = np.random.default_rng(0)
    wide, narrow = rng.standard_normal((2, 6000))
    sources = np.column_stack([wide, lfilter([0.02], [1, -1.8, 0.81], narrow)])
    evidence = rank_evidence(sources @ rng.standard_normal((2, 6)) + 0.2 * rng.standard_normal((6000, 6)))
    assert evidence.rank == 2
    assert set(evidence.above_noise[evidence.omega < 0.15]) == {2}
    assert set(evidence.above_noise[evidence.omega > 1.5]) == {1}


def test_with_a_measured_input_the_rank_is_that_of_the_disturbance():
    rng = np.random.default_rng(0)
    u = rng.standard_normal((2000, 1))
    y = system_data(random_system(2, 4, 1, 2), 2000, 2, 8) + step_by_step(random_system(5, 4, 1, 2), u)
    assert (rank_evidence(y, u).rank, rank_evidence(y).rank) == (1, 2)


def test_the_uneven_grid_integrates_sharp_peaks_with_few_points():
    pole = 0.997 * np.exp(0.8j)
    omega, weights = quadrature(48, [pole, pole.conjugate(), 0.3])
    assert len(omega) < 100
    assert weights @ np.abs(
        1 - 2 * pole.real * np.exp(-1j * omega) + 0.997**2 * np.exp(-2j * omega)
    ) ** -2 == (pytest.approx((1 + 0.997**2) / (1 - 0.997**2) / np.abs(1 - pole**2) ** 2, rel=0.01))
    system = from_polynomials([1.0], np.poly([pole, pole.conjugate()]).real)
    data = Autoregression(np.array([[[2 * 0.995 * np.cos(0.801)]], [[-(0.995**2)]]]), np.eye(1), 5000)
    even, uneven = (
        Whittle.of(data, 4096, 1e-4, near).cost(system, np.full(1, 1e-8)) for near in (None, system)
    )
    assert uneven == pytest.approx(even, rel=0.02)


@pytest.mark.parametrize("snr", [None, 20])
def test_one_triangle_gives_the_residuals_of_all_nested_regressions(snr):
    lagged = Lagged.of(column_data(EXAMPLE_2, 500, 0, snr), 6, 1e-10)
    target, groups = lagged.at([0]), [lagged.at([lag]) for lag in range(1, 7)]
    for (root, count), (residual, known) in zip(
        lagged.nested_roots(target, groups), lagged.nested(target, groups), strict=True
    ):
        assert count == known and root.T @ root == pytest.approx(residual.T @ residual, abs=1e-9)
