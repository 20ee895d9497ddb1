"""``reconstruct`` and ``forecast`` against simulated truth and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui import LowRankError, Recording, forecast, identify, monitor, reconstruct
from lowrank_gui.core.lti.delayed import with_delays
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model
from tests.support.sensors import sensor_array


def without(y, *channels):
    lost = y.copy()
    lost[:, list(channels)] = np.nan
    return lost


def covered(result, truth):
    return np.mean(np.abs(result.values - truth) < 1.96 * result.errors)


@pytest.mark.parametrize("with_input", [False, True])
def test_a_fitted_model_rebuilds_a_lost_sensor_on_new_data(with_input):
    array = sensor_array(1, with_input=with_input)
    y, _, _, u = array.record(2000)
    model = identify(y, u)
    y, clean, _, u = array.record(1500)
    found = reconstruct(model, without(y, 3), u)
    assert np.std(found.values[:, 3] - clean[:, 3]) < 0.06 * clean[:, 3].std()
    assert 0.90 < covered(found, clean) < 0.98


@pytest.mark.parametrize("seed", range(4))
def test_bands_cover_with_gaps_and_the_sources_are_recovered(seed):
    array = sensor_array(seed, snr_db=20, with_input=seed % 2)
    y, clean, sources, u = array.record(800)
    y[array.rng.random(y.shape) < 0.1] = np.nan
    before = y.copy()
    found = reconstruct(array.model, y, u)
    assert 0.92 < covered(found, clean) < 0.98
    assert np.std(found.sources - sources) < 0.4
    np.testing.assert_array_equal(y, before)


def test_an_exact_model_rebuilds_to_round_off_and_its_band_allows_for_its_means():
    array = sensor_array(2, snr_db=np.inf)
    model = identify(array.record(2000)[0])
    y = array.record(600)[0]
    found = reconstruct(model, without(y, 4))
    assert model.exact
    assert np.std((found.values - y)[50:-50, 4]) < 1e-6 * y[:, 4].std()
    assert np.all(np.abs(found.values - y)[50:-50, 4] < 3 * found.errors[50:-50, 4])
    assert found.errors[300, 4] < 0.01 * y[:, 4].std()


def test_an_unstable_relation_rebuilds_from_later_values():
    """y1 = (1 + 2/z) e and y2 = e, so H has a pole at −2."""
    W = System(np.zeros((1, 1)), np.ones((1, 1)), np.array([[2.0], [0.0]]), np.ones((2, 1)))
    y = run(W, np.random.default_rng(0).standard_normal((400, 1)))
    found = reconstruct(Model.of(W, exact=True), without(y, 1))
    np.testing.assert_allclose(found.values[:-30, 1], y[:-30, 1], atol=1e-4)
    assert found.errors[-1, 1] == pytest.approx(np.sqrt(0.75), rel=1e-3)


def test_a_noisier_record_gets_wider_bands():
    array = sensor_array(0)
    y, clean, _, _ = array.record(1500)
    found = reconstruct(array.model, clean + 3 * (y - clean))
    assert 0.92 < covered(found, clean) < 0.98
    assert [note.code for note in found.notes] == ["noisier-record"]


def test_a_slow_pole_s_intervals_grow_to_the_end():
    W = System(np.array([[0.9998]]), np.ones((1, 1)), np.array([[0.9998]]), np.ones((1, 1)))
    found = forecast(Model.of(W), np.zeros((50, 1)), 4000)
    assert found.errors[-1, 0] == pytest.approx(np.sqrt((1 - 0.9998**8000) / (1 - 0.9998**2)), rel=1e-3)


@pytest.mark.parametrize("plant_delays", [(0, 12, 0, 5, 0, 0), (3, 12, 0, 9, 0, 1)])
def test_dead_times_held_apart_give_what_their_states_give(plant_delays):
    array = sensor_array(1, with_input=True)
    W = with_delays(array.model.spectral_factor, (0, 12, 0, 5, 0, 0))
    response = with_delays(array.model.input_response, plant_delays, (7,))
    apart = replace(array.model, spectral_factor=W, input_response=response)
    W, response = (System(one.A, one.B, one.C, one.D) for one in (W, response))
    array.model = replace(apart, spectral_factor=W, input_response=response)
    y, clean, sources, u = array.record(330)
    ours, theirs = (reconstruct(model, without(y, 1), u) for model in (apart, array.model))
    assert np.std((ours.values - theirs.values) / theirs.errors) < 0.3
    assert 0.92 < covered(ours, clean) < 0.98 and np.std(ours.sources - sources) < 0.2
    ours, theirs = (forecast(model, y[:300], 30, u) for model in (apart, array.model))
    assert np.abs((ours.values - theirs.values) / theirs.errors).max() < 0.3
    np.testing.assert_allclose(ours.errors, theirs.errors, rtol=0.02)
    y[200:, 0] += 20 * apart.noise[0]
    (event,) = monitor(apart, y, u).events
    assert event.channels == (0,) and abs(event.onset - 200) < 3


def test_runs_keep_their_own_levels():
    array = sensor_array(3)
    records = [array.record(300) for _ in range(3)]
    offsets = 10 * array.rng.standard_normal((3, 6))
    found = reconstruct(array.model, [one[0] + offset for one, offset in zip(records, offsets, strict=True)])
    clean = np.vstack([one[1] + offset for one, offset in zip(records, offsets, strict=True)])
    assert np.all(np.std(found.values - clean, axis=0) < array.model.noise)


def test_the_forecast_of_an_autoregression_has_its_closed_form():
    W = System(np.array([[0.8]]), np.ones((1, 1)), np.array([[0.8], [1.6]]), np.array([[1.0], [2.0]]))
    y = run(W, np.random.default_rng(0).standard_normal((300, 1)))
    found, steps = forecast(Model.of(W, exact=True), y, 12), np.arange(1, 13)
    np.testing.assert_allclose(found.values, np.outer(0.8**steps, y[-1]), atol=1e-4)
    np.testing.assert_allclose(found.errors, np.outer(np.sqrt((1 - 0.64**steps) / 0.36), [1, 2]), rtol=1e-4)


@pytest.mark.slow
def test_a_forecast_uses_the_future_inputs_that_it_is_given():
    array = sensor_array(5, with_input=True)
    misses = []
    for _ in range(25):
        y, _, _, u = array.record(120)
        known, unknown = (forecast(array.model, y[:100], 20, inputs) for inputs in (u, u[:100]))
        misses.append(np.abs(known.values - y[100:]) / known.errors)
    assert 0.92 < np.mean(np.array(misses) < 1.96) < 0.98
    assert np.all(unknown.errors[-1] > known.errors[-1])
    assert [note.code for note in unknown.notes if "input" in note.code] == ["unknown-input"]


def test_channels_are_matched_by_name():
    array = sensor_array(0, channels=3, rank=1)
    y = array.record(600)[0]
    model = identify(Recording(y, ("a", "b", "c")))
    shuffled = Recording(np.column_stack([y[:, 2], np.arange(600), y[:, 0], y[:, 1]]), ("c", "n", "a", "b"))
    np.testing.assert_allclose(reconstruct(model, shuffled).values, reconstruct(model, y).values)
    with pytest.raises(LowRankError, match="lack the model's output b"):
        reconstruct(model, Recording(y, ("a", "x", "c")))
    with pytest.raises(LowRankError, match=r"3 outputs .* 2 channels"):
        reconstruct(model, y[:, :2])
    with pytest.raises(LowRankError, match=r"sample time is 1, and that of these data is 0\.5"):
        forecast(model, Recording(y, ("a", "b", "c")).with_dt(0.5), 3)


@pytest.mark.parametrize("steps", [0, -1, 2.5, True, 10**9])
def test_a_bad_horizon_is_refused(steps):
    array = sensor_array(0)
    with pytest.raises(LowRankError, match="steps"):
        forecast(array.model, array.record(50)[0], steps)


def test_exported_blocks_are_no_model():
    y = sensor_array(0).record(50)[0]
    for use in (reconstruct, monitor, lambda model, y: forecast(model, y, 3)):
        with pytest.raises(LowRankError, match="what identify returns"):
            use({"W": None}, y)


def test_progress_can_cancel():
    def stop(fraction, text):
        if fraction > 0.1:
            raise KeyboardInterrupt

    array = sensor_array(0)
    with pytest.raises(KeyboardInterrupt):
        reconstruct(array.model, array.record(200)[0], progress=stop)
