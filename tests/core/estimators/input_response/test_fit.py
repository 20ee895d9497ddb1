import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import LowRankError, identify, load
from lowrank_gui.core.analysis.validation import validate
from lowrank_gui.core.errors import Cancelled
from lowrank_gui.core.estimators.input_response import fit_input
from lowrank_gui.core.tolerances import PERTURBATION_STEP
from tests.support.driven import EXAMPLE_3_F, EXAMPLE_3_W, driven_columns, driven_system, example3
from tests.support.systems import column_response, error, relation, response

TRUE_F = column_response(EXAMPLE_3_F)
TRUE_H = relation(column_response(EXAMPLE_3_W), [0], [1])


def codes(fit):
    return {finding.code for finding in fit.findings}


def noise(samples, seed=0):
    return np.random.default_rng([seed, 9]).standard_normal(samples)


@pytest.mark.slow
def test_example3_gives_an_exact_H_and_a_better_F_u_than_the_two_stages():
    def median_errors(method):
        models = [identify(*example3(seed), y1=(0,), method=method, refine=False) for seed in range(21)]
        return np.median(
            [(error(response(m.H), TRUE_H), error(response(m.F_u), TRUE_F)) for m in models], axis=0
        )

    (h_joint, f_joint), (h_paper, f_paper) = median_errors("joint"), median_errors("two-step")
    assert h_joint < 1e-8 and f_joint < 0.05
    assert 1e-6 < h_paper < 0.02 and f_joint < f_paper < 0.09


def test_the_tables_find_the_true_structure():
    joint, paper = fit_input(*example3(0)), fit_input(*example3(0), "two-step")
    assert joint.tables["F_u"].best() == joint.tables["F_u"].chosen == (0, 2)
    assert joint.tables["F_u states"].chosen == ()
    assert np.all(joint.response.D == 0) and not joint.findings
    assert [table.best() for table in paper.tables.values()] == [(0, 2), (0, 2)]


@pytest.mark.parametrize(("orders", "table"), [((1, 3), "F_u"), ((10, 2), "F_u"), ((3,), "F_u states")])
def test_orders_can_be_fixed(orders, table):
    fit = fit_input(*example3(1), orders=orders)
    assert fit.tables[table].chosen == orders
    assert identify(fit.disturbance).exact


@pytest.mark.slow
@pytest.mark.parametrize(("channels", "rank", "inputs"), [(3, 1, 1), (4, 2, 2), (3, 2, 3)])
def test_random_systems_keep_their_exact_relation_from_an_unknown_state(channels, rank, inputs):
    y, u, W, F_u = driven_system(channels + inputs, channels, rank, inputs)
    model = identify(y, u)
    assert model.rank == rank and model.exact
    assert error(response(model.H), relation(response(W), model.y1, model.y2)) < 1e-7
    assert error(response(model.F_u), response(F_u)) < 0.1


@pytest.mark.parametrize(("rank", "snr"), [(2, 20), (3, None)])
def test_noisy_and_full_rank_data(rank, snr):
    y, u, _, F_u = driven_system(2, 3, rank, 2, 3000, snr)
    assert error(response(fit_input(y, u).response), response(F_u)) < 0.1


def test_a_long_delay_is_found():
    late = [([0] * 12 + num, den) for num, den in EXAMPLE_3_F]
    fit = fit_input(*driven_columns(noise(1100), 0, late))
    assert fit.tables["F_u"].chosen == (0, 2)
    assert error(response(fit.response), column_response(late)) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["joint", "two-step"])
def test_channel_order_and_units_change_nothing(method):
    y, u, *_ = driven_system(5, 3, 1, 2, 800, 30)
    before = y.copy()
    out, into = np.array([1e-6, 1.0, 1e5]), np.array([1e3, 1e-2])
    plain = fit_input(y, u, method)
    other = fit_input((y * out + 7 * out)[:, ::-1], (u * into)[:, ::-1], method)
    restored = response(other.response)[:, ::-1, ::-1] / out[:, None] * into
    assert error(restored, response(plain.response)) < 1e-6
    assert np.array_equal(y, before)


def test_the_disturbance_is_y_less_the_response_to_the_raw_input():
    y, u = example3(2)
    fit = fit_input(y, u)
    taps = fit.response.impulse(5)[:, :, 0]
    expected = y - np.column_stack([lfilter(column, 1, u[:, 0]) for column in taps.T])
    assert fit.disturbance == pytest.approx(expected[-len(fit.disturbance) :], abs=1e-9)


@pytest.mark.slow
def test_the_stated_uncertainty_matches_the_scatter():
    ratios = []
    for seed in range(40):
        y, u = driven_columns(noise(900, seed), seed, [([0, 1], [1, -0.6]), ([0, 0.5], [1, -0.6])])
        fit = fit_input(y[:, :1], u, "two-step", (1, 0))
        estimate = fit.response.at(1.0).real.item()
        spread = np.linalg.norm(
            [(perturbed.at(1.0).real.item() - estimate) / PERTURBATION_STEP for perturbed in fit.perturbed]
        )
        ratios.append((estimate - 2.5) / spread)
    assert 0.6 < np.sqrt(np.mean(np.square(ratios))) < 1.5


@pytest.mark.parametrize(
    "u", [np.sin(0.3 * np.arange(700)), (np.arange(700) > 400) * 1.0], ids=["tone", "step"]
)
def test_poor_excitation_is_said_and_H_is_still_found(u):
    model = identify(*driven_columns(u, 0), y1=(0,))
    assert "poor-excitation" in {finding.code for finding in model.warnings}
    assert error(response(model.H), TRUE_H) < 1e-6


def test_constant_and_repeated_inputs_are_named():
    y, u = example3(0)
    fit = fit_input(y, np.hstack([np.ones_like(u), u]), input_names=["set point", "valve"])
    assert "set point is constant" in fit.findings[0].text
    assert error(response(fit.response), np.concatenate([0 * TRUE_F, TRUE_F], axis=2)) < 0.1
    assert "dependent-inputs" in codes(fit_input(y, np.hstack([u, 2 * u])))
    assert np.array_equal(fit_input(y, np.ones_like(u)).disturbance, y)


def test_feedback_is_noticed():
    e, dither = noise(800, 1), noise(800, 2)
    y, u = np.zeros(800), np.zeros(800)
    for t in range(1, 800):
        y[t] = 0.7 * y[t - 1] + u[t - 1] + e[t]
        u[t] = dither[t] - 0.4 * y[t - 1]
    assert "feedback" in codes(fit_input(y[:, None], u[:, None]))
    assert "feedback" not in codes(fit_input(*driven_columns(lfilter([1], [1, -0.9], dither), 0)))


def test_an_output_with_no_disturbance_is_said():
    y, u = example3(0)
    clean = lfilter([0, 1], [1, -0.5], u[:, 0])
    fit = fit_input(np.column_stack([y[:, 0], clean]), u)
    assert [finding.channels for finding in fit.findings if finding.code == "no-disturbance"] == [(1,)]


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (10, {}, "too few"),
        (60, {"orders": (30, 1)}, "too high"),
        (500, {"orders": (2,), "method": "two-step"}, "q, r"),
    ],
)
def test_bad_requests_name_their_cause(samples, options, cause):
    with pytest.raises(LowRankError, match=cause):
        fit_input(*example3(0, samples), **options)


def test_it_can_be_cancelled():
    def stop(fraction, text):
        if fraction > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        fit_input(*example3(0), progress=stop)


def test_the_dryer_is_simulated_well_from_its_heater(recording):
    data = load(recording("dryer.dat")).values
    model = identify(data[:500, 1], data[:500, 0])
    assert validate(model, data[500:, 1], data[500:, 0]).fit["simulated"][0] > 84


def test_each_heater_of_the_tclab_warms_its_own_sensor_most(recording):
    data = load(recording("tclab_data.txt")).values
    fit = fit_input(data[:, 2:4], data[:, :2])
    gain = fit.response.at(1.0).real
    assert gain[0, 0] > abs(gain[0, 1]) and gain[1, 1] > abs(gain[1, 0])
    assert np.all(fit.disturbance.std(axis=0) < 0.35 * data[:, 2:4].std(axis=0))
    assert "poor-excitation" in codes(fit)


@pytest.mark.slow
def test_the_flexible_structure_is_simulated_from_its_forces(recording):
    data = load(recording("flexibleStructure.mat")).values
    y, u, half = data[:, [2, 8, 14, 20]], data[:, :2], len(data) // 2
    model = identify(y[:half], u[:half], refine=False)
    assert model.input_response.order >= 36
    assert validate(model, y[half:], u[half:]).fit["simulated"].min() > 90
