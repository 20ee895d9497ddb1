"""The accuracy that ``identify`` promises on exact data, against systems whose truth is known."""

import control
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from lowrank_gui import identify
from lowrank_gui.core.errors import Cancelled
from lowrank_gui.core.identify import identify_with
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.settings import Settings
from tests.support.systems import (
    EXAMPLE_1,
    EXAMPLE_2,
    column_data,
    column_response,
    error,
    gram,
    random_system,
    ratio,
    relation,
    response,
    system_data,
)

METHODS = pytest.mark.parametrize("method", ["joint", "two-step"])


@pytest.mark.slow
@METHODS
@pytest.mark.parametrize(("rows", "phase"), [(EXAMPLE_1, "minimum"), (EXAMPLE_2, "non-minimum")])
def test_the_papers_examples(rows, phase, method):
    truth, errors = column_response(rows), []
    for seed in range(25):
        model = identify(column_data(rows, 500, seed), y1=(0,), method=method)
        assert model.exact
        assert error(response(model.H), relation(truth, [0], [1])) < 1e-8
        assert model.H.nstates == 1
        assert model.phase == {"W1": phase, "W2": phase}
        assert not model.warnings
        if rows is EXAMPLE_2:
            assert np.abs(model.W1.zeros() + 2).min() < 1e-6
        if method == "two-step":
            assert model.order_tables["H"].best() == (1, 1)
        errors.append(error(response(model.W), truth))
    assert np.median(errors) < 0.13


@pytest.mark.slow
@METHODS
def test_random_systems_of_every_shape(method):
    errors = []
    for seed in range(15):
        m, p, order = 1 + seed % 3, 1 + seed // 3, 8 - seed % 8
        system = random_system(seed, m + p, m, order)
        truth, model = response(system), identify(system_data(system, 2000, seed), method=method)
        assert (model.rank, model.rank_evidence.verdict) == (m, "exact")
        assert error(response(model.H), relation(truth, model.y1, model.y2)) < 1e-7
        assert model.H.nstates == order
        inner = response(model.Q1)
        assert np.abs(gram(inner) - np.eye(m)).max() < 1e-6
        assert error(response(model.G1) @ inner, response(model.W1)) < 1e-6
        assert np.all(np.abs(model.roots("W").zeros) < 1)
        assert np.all(np.abs(model.W.poles()) < 1)
        errors.append(error(gram(response(model.W)), gram(truth)))
    assert np.median(errors) < 0.15


@METHODS
def test_example_2s_canonical_pair_from_a_long_record(method):
    model = identify(column_data(EXAMPLE_2, 20000, 0), y1=(0,), method=method)
    assert error(response(model.F_plus)[:, 0, 0], ratio([11 / 30], [1, -0.5])) < 0.05
    assert error(response(model.K)[:, 0, 0], ratio([1, 4 / 3], [1, -0.5])) < 0.05


@METHODS
@pytest.mark.parametrize("snr", [None, 30])
def test_channel_order_and_units_change_nothing(method, snr):
    y = system_data(random_system(4, 5, 2, 4), 1500, 0, snr)
    order, units = np.array([3, 0, 4, 2, 1]), np.array([1e-6, 1e3, 1.0, -1e8, 0.02])
    plain, mixed = identify(y, method=method), identify(y[:, order] * units, method=method)
    assert sorted(order[list(mixed.y1)]) == list(plain.y1)
    assert (mixed.phase, mixed.orders) == (plain.phase, plain.orders)
    assert error(gram(response(mixed.W) / units[:, None]), gram(response(plain.W)[:, order])) < 1e-3


def test_blocks_are_named_discrete_systems_and_the_data_are_untouched():
    y = column_data(EXAMPLE_2, 500, 0)
    before = y.copy()
    first, second = (identify(y, y1=["left"], names=["left", "right"], dt=0.01) for _ in range(2))
    assert np.array_equal(y, before)
    assert np.array_equal(first.W.A, second.W.A)
    assert isinstance(first.H, control.StateSpace)
    assert (first.H.dt, first.H.input_labels, first.H.output_labels) == (0.01, ["left"], ["right"])
    assert first.means == pytest.approx(y.mean(axis=0))
    assert first.F_u is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "choices", [{"order": 60}, {"method": "two-step", "h_orders": (60, 60), "g_orders": (60, 0)}]
)
def test_order_60_still_gives_the_minimal_exact_relation(choices):
    model = identify(column_data(EXAMPLE_2, 2000, 0), y1=(0,), **choices)
    assert all(orders[0] == 60 for orders in model.orders.values())
    assert error(response(model.H)[:, 0, 0], ratio([1, -2], [1, 2])) < 1e-8
    assert model.H.nstates == 1


@pytest.mark.parametrize("snr", [None, 20])
@pytest.mark.parametrize("settings", [Settings(), Settings(method="two-step", g_orders=(1, 1))])
def test_the_brief_form_for_studies_gives_the_same_estimate(settings, snr):
    y = column_data(EXAMPLE_2, 500, 0, snr)
    full, brief = identify(y, **settings.keywords()), identify_with(settings, y, brief=True)
    assert np.array_equal(response(brief.W), response(full.W))
    assert (brief.orders, brief.phase) == (full.orders, full.phase)


def test_a_small_fit_uses_one_blas_thread_and_puts_the_number_back():
    def threads(*_):
        seen.append(
            {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}
        )

    seen = []
    with threadpool_limits(2, "blas"):
        identify(column_data(EXAMPLE_2, 50, 0), progress=lambda fraction, text: seen or threads())
        threads()
    assert seen == [{1}, {2}]


def test_a_cache_makes_a_new_partition_reuse_the_same_w():
    y, cache = column_data(EXAMPLE_2, 500, 0, snr=20), StageCache()
    assert (
        identify(y, y1=(0,), cache=cache).spectral_factor is identify(y, y1=(1,), cache=cache).spectral_factor
    )
    y[0, 0] += 1.0
    assert identify(y, y1=(0,), cache=cache).means[0] == pytest.approx(y[:, 0].mean())


@METHODS
def test_progress_stays_in_range_and_can_cancel_at_any_point(method):
    y, seen = column_data(EXAMPLE_2, 500, 0, snr=20), []
    expected = identify(y, method=method, progress=lambda fraction, text: seen.append(fraction))
    assert all(0 <= fraction <= 1 for fraction in seen)
    cache = StageCache()
    for stop in (1, len(seen) // 3, len(seen) // 3):
        calls = iter(range(stop))

        def cancel(fraction, text, calls=calls):
            if next(calls, None) is None:
                raise Cancelled

        with pytest.raises(Cancelled):
            identify(y, method=method, progress=cancel, cache=cache)
    assert np.array_equal(
        identify(y, method=method, cache=cache).spectral_factor.D, expected.spectral_factor.D
    )
