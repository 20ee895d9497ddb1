"""Dead times, against records whose channels were shifted by known amounts."""

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import LowRankError, identify, validate
from lowrank_gui.core.estimators.time_base.dead_times import channel_dead_times
from tests.support.systems import OMEGA, Z, add_noise, error, random_system, ratio, system_data
from tests.support.vibrations import chain

LAG = ratio([0.5], [1, -0.5])


def source(seed, samples=4000):
    """A coloured signal with a long past."""
    return lfilter([1], [1, -0.7], np.random.default_rng(seed).standard_normal(samples + 2000))


def late(signal, delay, pole=0.5):
    """The record of a first-order lag's answer to ``source`` after a dead time."""
    return lfilter([1 - pole], [1, -pole], signal)[2000 - delay : len(signal) - delay]


def pipe(delay, snr=None, seed=0, samples=4000):
    x = source(seed, samples)
    y = np.column_stack([x[2000:], late(x, delay)])
    return y if snr is None else add_noise(y, snr, np.random.default_rng(99))


def entry(model, block, row=0, column=0):
    return model.block(block).response(OMEGA)[:, row, column]


@pytest.mark.parametrize("method", ["joint", "two-step"])
@pytest.mark.parametrize("delay", [12, 300, 1500])
def test_an_exact_relation_stays_exact_behind_a_dead_time(delay, method):
    model = identify(pipe(delay)[:, ::-1], method=method)
    assert (model.rank, model.y1, model.exact, model.delays) == (1, (1,), True, (delay, 0))
    assert error(entry(model, "H"), LAG * Z**-delay) < 1e-7


def test_a_dead_time_of_300_in_noise_is_true_of_the_data_as_recorded():
    model = identify(pipe(300, 20), dt=0.1)
    assert (model.rank, model.delays, model.dt) == (1, (0, 300), 0.1)
    assert error(entry(model, "H"), LAG * Z**-300) < 0.02
    assert np.allclose(model.H(Z[::16]), entry(model, "H")[::16])
    assert "ch2 is 300 samples late" in model.warnings[0].text
    fits = validate(model, pipe(300, 20, seed=1)).fit
    assert fits["rebuilt"][1] > 84  # noise at 20 dB on both channels allows 85.9
    assert fits["predicted"].min() > 25


def test_the_later_channel_as_y1_gives_a_relation_that_needs_the_future():
    model = identify(pipe(300), y1=(1,))
    assert error(entry(model, "H"), Z**300 / LAG) < 1e-7
    assert "non-causal" in {finding.code for finding in model.warnings}
    assert validate(model, pipe(300, seed=1)).fit["rebuilt"][0] > 99.999


def test_each_channel_of_two_sources_gets_its_own():
    a, b = source(1), source(2)
    y = np.column_stack([a[2000:], b[2000:], late(a, 200) + late(b, 40, -0.3), late(a, 90)])
    model = identify(add_noise(y, 30, np.random.default_rng(0)), y1=(0, 1))
    assert (model.rank_evidence.rank, model.delays) == (2, (0, 160, 200, 90))
    assert error(entry(model, "H", 0, 0), LAG * Z**-200) < 0.03
    assert error(entry(model, "H", 0, 1), ratio([1.3], [1, 0.3]) * Z**-40) < 0.03


def test_gaps_and_runs_keep_their_places():
    runs = [pipe(120, seed=seed, samples=700) + seed for seed in range(3)]
    runs[1][np.random.default_rng(0).random((700, 2)) < 0.02] = np.nan
    model = identify(runs)
    assert model.delays == (0, 120)
    assert error(entry(model, "H"), LAG * Z**-120) < 1e-6


def test_each_input_gets_its_own_and_the_disturbance_keeps_its_relation():
    a, b, noise = source(1), source(2), source(3)
    u = np.column_stack([a[2000:], b[2000:]])
    y = np.outer(late(a, 300) + late(b, 50), [1, -2]) + 0.3 * np.column_stack([noise[2000:], late(noise, 0)])
    model = identify(y, u)
    assert (model.rank, model.input_delays, model.delays) == (1, (300, 50), (0, 0))
    assert error(entry(model, "F_u", 1, 0), -2 * LAG * Z**-300) < 0.02
    assert error(entry(model, "F_u", 0, 1), LAG * Z**-50) < 0.02
    assert error(entry(model.with_partition((0,)), "H"), LAG) < 1e-6
    fits = validate(model, y, u).fit
    assert fits["rebuilt"][model.y2[0]] > 99.99
    assert fits["simulated"].min() > 70


def test_the_disturbance_need_not_share_the_dead_times_of_the_input():
    a, noise = source(1), source(3)
    y = np.column_stack([late(a, 100), late(a, 300)]) + 0.3 * np.column_stack([noise[2000:], late(noise, 0)])
    model = identify(add_noise(y, 40, np.random.default_rng(0)), a[2000:])
    assert (model.rank, model.delays, model.dead_times("F_u").ravel().tolist()) == (1, (0, 0), [100, 300])


def test_dead_times_can_be_set():
    model = identify(pipe(300), delays=(5, 303))
    assert model.delays == (0, 298)
    assert error(entry(model, "H"), LAG * Z**-300) < 1e-7
    y, u = pipe(300, 20).T[::-1]
    assert error(entry(identify(y, u, input_delays=299), "F_u"), LAG * Z**-300) < 0.05


def test_a_short_one_is_reported_and_stays_in_the_states():
    model = identify(pipe(4, 30, samples=1000))
    assert (model.time_base.onsets, model.has_dead_times) == ((0, 4), False)


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"delays": (0, 1, 2)}, "each channel, 2"),
        ({"delays": (0, -3)}, "not negative"),
        ({"delays": (0, 2.5)}, "whole numbers"),
        ({"delays": (0, 600)}, "600 samples leaves too little of a record of 500"),
        ({"input_delays": 3}, "no measured inputs"),
        ({"u": np.arange(500.0) % 7, "input_delays": (1, 2)}, "each input, 1"),
    ],
)
def test_bad_dead_times_are_refused_with_the_cause(choices, cause):
    with pytest.raises(LowRankError, match=cause):
        identify(pipe(20, samples=500), **choices)


def test_no_dead_time_is_invented():
    records = [
        system_data(random_system(seed, 3, 1 + seed % 2, 4, 0.95), 1000, seed, 20) for seed in range(8)
    ]
    spiked = np.random.default_rng(0).standard_normal((1000, 2))
    spiked[[100, 400], [0, 1]] = 80
    periodic = np.tile(pipe(0, samples=127), (10, 1))
    for y in (*records, spiked, periodic, chain(0, samples=6000).y):
        assert not channel_dead_times((y - y.mean(0)) / y.std(0)).held.outputs.any()


def test_the_rows_before_an_input_arrives_do_not_count_as_a_poor_fit():
    a, noise = source(1), source(3)
    y = np.outer(late(a, 300), [1, -2]) + 0.3 * np.column_stack([noise[2000:], late(noise, 0)])
    assert not identify(add_noise(y, 40, np.random.default_rng(0)), a[2000:]).poor_fit


def test_the_measured_coherence_is_that_of_the_aligned_channels():
    y = pipe(300, 30)
    assert np.median(validate(identify(y), y).spectra.measured_coherence) > 0.95
