"""Band-limited records and tones, against the systems that made them."""

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import LowRankError, identify, prepare, validate
from tests.support.systems import add_noise, column_data, error, gram, relation
from tests.support.vibrations import KINDS, chain

IN_BAND = np.linspace(0.002, 0.03, 60) * np.pi


def codes(model):
    return {finding.code for finding in model.warnings}


def natural_frequencies(system):
    poles = np.linalg.eigvals(system.A)
    return np.sort(np.abs(np.log(poles[poles.imag > 0])))


@pytest.mark.parametrize(("kind", "forces", "snr"), [*zip(KINDS, (1, 2, 1), (20, 30, 40), strict=True)])
def test_vibrations_that_fill_3_percent_of_the_band_get_their_rank(kind, forces, snr):
    truth = chain(1, forces, snr, 12000, kind=kind, masses=3)
    model = identify(truth.y, dt=1e-3)
    assert (model.rank, model.dt, model.W.dt, model.samples) == (forces, 1e-3, 1e-3, 12000)
    assert "band-limited" in codes(model)
    assert truth.omega[-1] < model.signal_band[1] < 0.2 * np.pi
    assert natural_frequencies(model.spectral_factor) == pytest.approx(truth.omega, rel=0.03)
    assert np.all(np.abs(model.noise - truth.noise) < 3.5 * model.noise_error)
    assert np.all(np.diff(model.rank_evidence.omega) > 0)
    assert model.rank_evidence.omega[-1] == pytest.approx(np.pi)


def test_the_blocks_are_true_at_the_recording_s_own_rate():
    truth = chain(0, snr=40, masses=3)
    model, wanted = identify(truth.y), truth.system.response(IN_BAND)
    found = model.spectral_factor.response(IN_BAND)
    assert np.median(np.abs(gram(found) / gram(wanted) - 1)) < 0.2
    H = relation(wanted, list(model.y1), list(model.y2))
    assert np.median(np.abs(model.block("H").response(IN_BAND) / H - 1)) < 0.01
    assert model.band("H", IN_BAND) is not None


def test_a_measured_force_leaves_the_other_as_the_only_source():
    truth = chain(0, forces=2, masses=3)
    model = identify(truth.y + 5.0, truth.forces[:, 0] + 1.0)
    wanted = truth.system.response(IN_BAND)[:, :, :1]
    assert (model.rank, model.input_delays) == (1, (0,))
    assert np.median(np.abs(model.input_response.response(IN_BAND) / wanted - 1)) < 0.15
    level = model.means + model.input_response.at(1.0).real[:, 0] * (truth.forces[:, 0].mean() + 1.0)
    assert level == pytest.approx(truth.y.mean(axis=0) + 5.0)


def test_a_broadband_force_among_the_channels_does_not_hide_the_band():
    truth = chain(2, masses=3)
    model = identify(np.column_stack([add_noise(truth.forces, 30, np.random.default_rng(0)), truth.y]))
    assert (model.rank, "band-limited" in codes(model)) == (1, True)


def test_gaps_and_runs_in_a_narrow_band():
    y = chain(3, masses=3, samples=18000).y
    y[np.random.default_rng(0).random(y.shape) < 0.05] = np.nan
    y[3000:3400, 1] = np.nan
    model = identify([y[:9000], y[9000:] + 3.0])
    assert (model.rank, codes(model) >= {"band-limited", "band-bridged"}) == (1, True)


def test_a_dead_time_and_a_narrow_band_together():
    y = chain(0, masses=2, samples=12600).y
    model = identify(np.column_stack([y[600:, 0], y[:-600, 1]]))
    assert model.rank == 1
    assert model.delays[1] == pytest.approx(600, abs=40)
    assert validate(model, np.column_stack([y[600:, 0], y[:-600, 1]])).fit["rebuilt"][model.y2[0]] > 80


@pytest.mark.parametrize("snr", [None, 10, 40])
def test_a_slow_system_of_low_order_is_fitted_as_it_is(snr):
    y = column_data([([1], [1, -0.95]), ([1, 0.5], [1, -1.25, 0.285])], 2000, 0, snr)
    model = identify(y, rank=1, refine=False)
    assert (model.time_base.stretch, model.signal_band) == (1.0, (0.0, np.pi))


@pytest.mark.slow
@pytest.mark.parametrize(("angle", "band"), [(0.0, (0.08, None)), (2.0, (0.0, 0.1))])
def test_a_chosen_band_leaves_out_a_second_source(angle, band):
    rng = np.random.default_rng(0)
    first, second = rng.standard_normal((2, 6000))
    narrow = np.poly(0.95 * np.exp(1j * np.array([angle, -angle]))).real
    other = lfilter([1], narrow, second)
    y = np.column_stack([first, lfilter([1, 0.5], [1, -0.4], first), lfilter([0.3, 1], [1], first)])
    y = add_noise(y, 25, rng) + 0.5 * np.outer(other / other.std(), [1, -1, 0.5])
    assert identify(y).rank == 2
    model = identify(y, band=band)
    assert (model.rank, "band-chosen" in codes(model)) == (1, True)
    omega = 2 * np.pi * np.linspace(max(band[0], 0.01), band[1] or 0.45, 30)
    H = model.with_partition((0,)).block("H").response(omega)[:, 0, 0]
    assert error(H, (1 + 0.5 * np.exp(-1j * omega)) / (1 - 0.4 * np.exp(-1j * omega))) < 0.05


@pytest.mark.parametrize(
    ("band", "cause"),
    [
        ((3, 1), "the lower first"),
        (5, "two frequencies"),
        ((np.nan, 1), "two frequencies"),
        ((60, 70), "beyond the Nyquist frequency, 50"),
        ((0, 1), "at least 6 wide"),
    ],
)
def test_a_bad_band_is_refused_with_the_cause(band, cause):
    with pytest.raises(LowRankError, match=cause):
        identify(np.random.default_rng(0).standard_normal((500, 2)), band=band, dt=0.01)


def phases(count, noise, seed=0):
    angles = 0.377 * np.arange(2000)[:, None] + 2 * np.pi / 3 * np.arange(count)
    currents = np.sin(angles) + 0.03 * np.sin(5 * angles)
    return currents + noise * np.random.default_rng(seed).standard_normal(angles.shape)


def test_three_phases_of_a_tone_sum_to_zero():
    y = phases(3, 0.005)
    model = identify(y[:1000], dt=1e-3).with_partition((0, 1))
    assert (model.rank, codes(model)) == (2, {"tone-signal"})
    assert "A tone at 60 Hz is the signal" in model.warnings[0].text
    relation_found = identify(y[:1000], y1=(0, 1)).block("H")
    assert (relation_found.order, relation_found.D.ravel().tolist()) == (0, pytest.approx([-1, -1], abs=2e-3))
    assert validate(model, y[1000:]).fit["rebuilt"][2] > 98.5  # the noise allows 98.8


def test_two_channels_of_a_tone_have_one_source():
    model = identify(phases(2, 0.005)[:1000], y1=(0,))
    assert model.rank_evidence.rank == 1
    assert model.block("H").response(0.377)[0, 0, 0] == pytest.approx(np.exp(2j * np.pi / 3), abs=0.01)


def test_a_lightly_damped_mode_is_not_taken_for_a_tone():
    for seed in range(3):
        y = chain(seed, samples=3000, fill=0.3, masses=2, damping=0.005).y
        assert "tone-signal" not in codes(identify(y, rank=1, refine=False))


def test_hum_is_named_and_can_be_removed():
    clean = column_data([([1], [1, -0.5]), ([1, 0.5], [1, -0.2])], 3000, 0, 30)
    hum = np.sin(0.3142 * np.arange(3000)[:, None] + [0, 1]) * [1, 2]
    assert "tone" in codes(identify(clean + hum, refine=False))
    gapped = np.where(np.random.default_rng(0).random(hum.shape) < 0.05, np.nan, clean + hum)
    for step in ({"step": "remove_tone"}, {"step": "remove_tone", "frequency": 0.1003}):
        assert np.nanstd(prepare(gapped, [step]).values - clean) < 0.1
    with pytest.raises(LowRankError, match="between 0 and the Nyquist"):
        prepare(clean, [{"step": "remove_tone", "frequency": 50}])


def test_a_narrow_band_shows_no_delay_of_a_few_samples():
    model = identify(chain(0, snr=40, masses=3).y, band=(0.0, 0.012))
    assert [model.verdict(block).delay for block in ("H", "W1", "W2")] == [0, 0, 0]
