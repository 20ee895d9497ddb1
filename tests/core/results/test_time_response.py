"""Step responses, their figures and continuous equivalents, against plants known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter, tf2ss

from lowrank_gui import LowRankError, identify
from lowrank_gui.core.lti.delayed import with_delays
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.time_domain import impulse_response
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.phase import PhaseVerdict
from tests.core.lti.test_continuous import sampled


def plant(response, dt=1.0):
    return Model.of(System.gain(np.eye(response.shape[0])), input_response=response, dt=dt)


def measured(seed, samples=1500, delay=4):
    """3 exp(−0.5 delay s) / (5s + 1) at dt = 0.5, with output noise."""
    rng, pole = np.random.default_rng(seed), np.exp(-0.1)
    u = np.repeat(rng.choice([-1.0, 1.0], samples // 3), 3)
    y = lfilter([0] * (delay + 1) + [3 * (1 - pole)], [1, -pole], u) + 0.05 * rng.standard_normal(samples)
    return identify(y[:, None], u[:, None], dt=0.5)


@pytest.mark.parametrize("samples", [1, 2, 17, 200])
def test_the_quick_impulse_response_is_the_plain_one(samples):
    rng = np.random.default_rng(samples)
    system = System(0.3 * rng.standard_normal((4, 4)), *(rng.random(s) for s in ((4, 2), (3, 4), (3, 2))))
    np.testing.assert_allclose(impulse_response(system, samples), system.impulse(samples), atol=1e-12)


@pytest.mark.parametrize("dt", [1e-4, 1.0, 600.0])
def test_a_lag_with_dead_time_is_its_own_reduced_form(dt):
    model = plant(sampled(tf2ss([-2.5], [20 * dt, 1]), dt, 6.4 * dt), dt)
    found, step = model.figures("F_u"), model.step("F_u")
    truth = -2.5 * (1 - np.exp(-np.maximum(step.time / dt - 6.4, 0) / 20))
    np.testing.assert_allclose(step.values[:, 0, 0], truth, atol=1e-9)
    assert step.errors is None and step.time[-1] > found.settling_time
    assert (found.course, found.gain) == ("settles", pytest.approx(-2.5))
    assert found.time_constants == pytest.approx([20 * dt]) and found.dead_time == pytest.approx(6.4 * dt)
    assert found.settling_time == pytest.approx((6.4 + 20 * np.log(50)) * dt, rel=1e-3)
    assert found.rise_time == pytest.approx(20 * np.log(9) * dt, rel=1e-3)
    form = found.reduced
    assert (form.time_constant, form.dead_time, form.fit) == pytest.approx((20 * dt, 6.4 * dt, 100), rel=1e-4)


def test_overshoot_undershoot_and_a_form_that_does_not_fit():
    ringing = plant(sampled(tf2ss([1.0], [1, 0.2, 1]), 0.05), 0.05).figures("F_u")
    assert ringing.overshoot == pytest.approx(np.exp(-0.1 * np.pi / np.sqrt(0.99)), rel=1e-3)
    assert ringing.reduced is None
    inverse = plant(sampled(tf2ss([-1.0, 1.0], [1, 2, 1]), 0.01), 0.01).figures("F_u")
    assert inverse.undershoot == pytest.approx(2 * np.exp(-0.5) - 1, rel=1e-3)
    assert inverse.dead_time == pytest.approx(0, abs=1e-6) and 1 < inverse.reduced.dead_time < 2


@pytest.mark.parametrize(
    ("above", "below", "course"),
    [
        ([0, 1], [1, -1], "drifts"),
        ([0, 1], [1, -1.1], "grows"),
        ([1, -1], [1, -0.8], "returns"),
        ([0], [1], "zero"),
    ],
)
def test_responses_that_settle_at_no_gain(above, below, course):
    model = plant(from_polynomials(above, below))
    assert model.figures("F_u").course == course and model.figures("F_u").reduced is None
    assert np.isfinite(model.step("F_u").values).all()


def test_a_block_that_is_not_causal_answers_before_time_zero():
    model = plant(System([[0.5]], [[1]], [[1]], [[1]], advance=2), 0.1)
    assert model.impulse("F_u", 1.0).time[[0, -1]] == pytest.approx([-0.2, 1.0])
    assert model.figures("F_u").dead_time == pytest.approx(-0.2)


def test_an_estimate_gives_the_dead_time_and_no_fast_poles_for_it():
    model = measured(0)
    equivalent, found = model.continuous("F_u"), model.figures("F_u")
    assert equivalent.dead_time == pytest.approx(2.0, abs=0.05) == found.dead_time
    assert equivalent.system.poles() == pytest.approx([-0.2], rel=0.02)
    assert abs(found.gain - 3) < 4 * found.gain_error < 0.1
    assert abs(found.reduced.time_constant - 5) < 4 * found.reduced.time_constant_error < 0.2


@pytest.mark.slow
def test_the_bands_have_the_size_of_the_errors():
    scores = []
    for seed in range(16):
        step = measured(seed, 600, delay=0).step("F_u", 20.0)
        scores.append((step.values[2:, 0, 0] - 3 * -np.expm1(-step.time[2:] / 5)) / step.errors[2:, 0, 0])
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5


def test_bad_requests_are_named():
    model = plant(from_polynomials([0, 1], [1, -0.5]))
    for ask, cause in (
        (lambda: model.step("F_u", -1.0), "duration"),
        (lambda: model.figures("F_u", 3, 0), "no entry"),
        (lambda: model.continuous("H"), "no channel is left"),
    ):
        with pytest.raises(LowRankError, match=cause):
            ask()


def test_a_dead_time_that_is_held_apart_is_added_to_every_time():
    lag = from_polynomials([0, 0.2], [1, -0.9])
    near, far = plant(lag, 2.0), plant(with_delays(lag, [400]), 2.0)
    one, other = near.figures("F_u"), far.figures("F_u")
    assert other.dead_time == pytest.approx(800) == far.continuous("F_u").dead_time
    assert other.settling_time - one.settling_time == pytest.approx(800)
    direct = plant(with_delays(from_polynomials([0.2], [1, -0.9]), [401]), 2.0).continuous("F_u")
    assert direct.dead_time == pytest.approx(800) and not len(direct.zeros)
    assert other.time_constants == pytest.approx(one.time_constants)
    np.testing.assert_allclose(far.step("F_u", 900.0).values[400:], near.step("F_u", 100.0).values)


def test_unstable_poles_that_the_verdict_does_not_hold_to_leave_the_step_alone():
    lag = from_polynomials([0, 0.2], [1, -0.9])
    spare, large = (plant(lag + from_polynomials([0, size], [1, 1.4])) for size in (1e-3, 1.0))
    assert spare.figures("F_u").course == "grows" and not spare.figures("F_u").doubtful_poles
    spare, large = replace(spare, exact=False), replace(large, exact=False)
    for model in (spare, large):
        model.remember(("verdict", "F_u"), PhaseVerdict)
    found = spare.figures("F_u")
    assert found.doubtful_poles and found.gain == pytest.approx(2 + 1e-3 / 2.4)
    assert np.abs(spare.step("F_u", 200.0).values).max() < 2.01
    assert large.figures("F_u").course == "grows" and large.figures("F_u").doubtful_poles
