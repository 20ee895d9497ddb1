from dataclasses import replace

import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from lowrank_gui import LowRankError, identify, load
from lowrank_gui.core.analysis.validation import validate
from lowrank_gui.core.analysis.validation.correlation import correlate
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.results.blocks import Model
from tests.support.driven import driven_system, example3
from tests.support.systems import EXAMPLE_1, EXAMPLE_2, column_data, random_system, system_data

DELAYED = [([0, 0, 1], [1, -0.5]), ([1, 0.4], [1, 0.3])]


def column_model(rows, **fields):
    return Model.of(stack([from_polynomials(*row) for row in rows]), **fields)


@pytest.mark.parametrize(("rows", "two_sided"), [(EXAMPLE_1, False), (EXAMPLE_2, True), (DELAYED, True)])
def test_an_exact_relation_rebuilds_y2_to_the_ends_of_the_record(rows, two_sided):
    y = column_data(rows, 300, 0)
    result = validate(column_model(rows), y)
    assert np.isnan(result.fit["rebuilt"][0]) and result.fit["rebuilt"][1] == pytest.approx(100, abs=1e-6)
    assert result.outputs["rebuilt"][:-2, 1] == pytest.approx(y[:-2, 1], abs=1e-7)
    assert result.two_sided == two_sided == ("two-sided" in result.summary())
    assert "relation" not in result.correlations


@pytest.mark.parametrize(("channels", "rank"), [(2, 1), (5, 2), (3, 3), (1, 1)])
def test_the_prediction_error_is_the_innovation(channels, rank):
    model = Model.of(random_system(channels, channels, rank, 4))
    y = system_data(model.spectral_factor, 6000, 0)
    result = validate(replace(model, means=y.mean(axis=0)), y)
    spread = np.linalg.norm(model.spectral_factor.D, axis=1)
    assert (y - result.outputs["predicted"]).std(axis=0) == pytest.approx(spread, rel=0.04)
    assert result.fit["predicted"] == pytest.approx(100 * (1 - spread / y.std(axis=0)), abs=3)
    assert result.whiteness.min() > 0.001
    assert ("rebuilt" in result.fit) == (rank < channels)


def test_a_prediction_never_uses_the_sample_that_it_predicts():
    y = column_data(EXAMPLE_2, 2000, 0)
    spiked = y.copy()
    spiked[1000] += 5
    before, after = (validate(column_model(EXAMPLE_2), v).outputs["predicted"] for v in (y, spiked))
    assert np.abs(after - before)[100:1001].max() < 0.02 < np.abs(after - before)[1001].max()


def test_sensor_noise_is_filtered_out():
    y = column_data(EXAMPLE_2, 8000, 0, snr=10)
    noise = column_data(EXAMPLE_2, 8000, 0).std(axis=0) * 10**-0.5
    aware, unaware = (validate(column_model(EXAMPLE_2, noise=level), y) for level in (noise, None))
    assert aware.whiteness.min() > 0.01 > unaware.whiteness.min()
    assert np.all(aware.fit["predicted"] > unaware.fit["predicted"])
    spectra = aware.spectra
    assert np.median(spectra.measured_power / spectra.model_power) == pytest.approx(1, abs=0.05)
    assert abs(np.mean(spectra.measured_coherence - spectra.model_coherence)) < 0.03


def test_a_wrong_model_is_caught():
    y = column_data(EXAMPLE_1, 2000, 0)
    result = validate(column_model([([1], [1, 0.2]), ([1], [1, 0.5])]), y)
    cross = result.correlations["relation"]
    assert result.fit["rebuilt"][1] < 90 and result.whiteness.max() < 1e-6
    assert np.abs(cross.values).max() > 3 * cross.bound.max()


def test_whiteness_agrees_with_statsmodels():
    y = np.random.default_rng(0).standard_normal(400)
    expected = acorr_ljungbox(y, lags=[25])["lb_pvalue"].iloc[0]
    assert validate(Model.of(System.gain(1.0)), y).whiteness[0] == pytest.approx(expected)


def test_the_cross_correlation_has_the_lag_and_the_bound_right():
    a, b = (column_data([([1], [1, -0.8])] * 1, 2000, seed) for seed in (0, 1))
    late = correlate(np.roll(a, 3), a, ("late",), ("a",))
    assert late.lags[np.argmax(late.values[:, 0, 0])] == 3
    assert correlate(a, b, ("a",), ("b",)).bound.item() == pytest.approx(
        2.576 * np.sqrt(1.64 / 0.36 / 2000), rel=0.12
    )


def test_a_model_with_an_input_gets_all_three_fits():
    result = validate(identify(*example3(0), y1=(0,)), *example3(1))
    assert result.fit["rebuilt"][1] == pytest.approx(100, abs=1e-4)
    assert np.all((result.fit["simulated"] > 10) & (result.fit["simulated"] < 50))
    cross = result.correlations["input"]
    assert np.mean(np.abs(cross.values) > cross.bound) < 0.06
    assert "simulated from the input" in str(result)


def test_the_true_multivariable_system_with_inputs_rebuilds_exactly():
    y, u, W, F_u = driven_system(1, 4, 2, 2, 600)
    assert validate(Model.of(W, input_response=F_u), y, u).fit["rebuilt"][2:] == pytest.approx(100, abs=1e-3)


def test_channels_are_matched_by_name_and_a_constant_one_has_no_fit():
    y = np.column_stack([column_data(EXAMPLE_1, 600, 0), np.full(600, 4.0)])
    model = identify(y[:300], names=("a", "b", "c"), y1=(0,))
    shuffled = Recording(np.column_stack([y[300:, ::-1], y[300:, 0] ** 2]), ("c", "b", "a", "other"))
    fit = validate(model, shuffled).fit
    assert fit["rebuilt"][1] == pytest.approx(100) and np.isnan(fit["predicted"][2])


def test_bad_records_name_their_cause():
    model, y = column_model(EXAMPLE_1), column_data(EXAMPLE_1, 100, 0)
    late = y.copy()
    late[0] = np.nan
    assert (len(validate(model, late).measured), validate(model, late).first) == (99, 1)
    for data, cause in [
        ((np.where([False, True], y, np.nan),), "no values of"),
        ((y[:5],), "at least 20"),
        ((y[:, :1],), "2 outputs"),
        ((y, y), "no measured"),
    ]:
        with pytest.raises(LowRankError, match=cause):
            validate(model, *data)
    with pytest.raises(LowRankError, match="needs its input"):
        validate(column_model(EXAMPLE_1, input_response=System.gain([[1.0], [1.0]])), y)


def test_the_dryer_on_its_second_half(recording):
    data = load(recording("dryer.dat")).values
    result = validate(identify(data[:500], y1=(0,)), data[500:])
    assert 84 < result.fit["rebuilt"][1] < 88 < result.fit["predicted"][1]
    assert "constant offset" in result.notes[0]


def test_a_shifted_level_counts_as_error_and_is_named():
    y = column_data(EXAMPLE_1, 3000, 0, snr=30)
    model = identify(y[:1500], y1=(0,), names=("a", "b"), refine=False)
    steady, shifted = (validate(model, y[1500:] + shift) for shift in ([0, 0], [0, 0.5]))
    assert not steady.notes
    assert shifted.fit["rebuilt"][1] == pytest.approx(100 * (1 - 0.5 / y[1500:, 1].std()), abs=1)
    assert "level of b" in shifted.summary() and f"{steady.fit['rebuilt'][1]:.1f} %" in shifted.notes[0]
