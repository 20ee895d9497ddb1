"""Continuous-time equivalents, against systems that were sampled from a known one."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.signal import cont2discrete, tf2ss

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.continuous import s_of, to_continuous
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import System, beside, stack


def sampled(matrices, dt, dead_time=0.0):
    """A held input that arrives ``dead_time`` late (Åström and Wittenmark's Γ0 and Γ1)."""
    a, b, c, d = matrices
    whole, fraction = int(dead_time / dt + 1e-9), (dead_time + 1e-12) % dt
    inputs = b.shape[1]
    if fraction < 1e-9:
        return System(*cont2discrete((a, b, c, d), dt)[:4]) @ System.delay(inputs, whole)
    now = cont2discrete((a, b, c, d), dt - fraction)[1]
    before = expm(a * (dt - fraction)) @ cont2discrete((a, b, c, d), fraction)[1]
    late = System(expm(a * dt), before, c, d) @ System.delay(inputs)
    return (System(expm(a * dt), now, c, d) + late) @ System.delay(inputs, whole)


@pytest.mark.parametrize("seed", range(12))
def test_undoes_the_sampling_of_a_random_system(seed):
    rng = np.random.default_rng(seed)
    order, outputs, inputs = rng.integers(1, 6), rng.integers(1, 4), rng.integers(1, 4)
    dt, dead_time = 10.0 ** rng.integers(-4, 3), [0.0, 3.0, 2.4][seed % 3]
    a = (0.3 * rng.standard_normal((order, order)) - 0.4 * np.eye(order)) / dt
    b, c = rng.standard_normal((order, inputs)) / dt, 1e3 * rng.standard_normal((outputs, order))
    truth = (a, b, c, np.zeros((outputs, inputs)))
    found = to_continuous(sampled(truth, dt, dead_time * dt), dt)
    points = 1j * np.array([0.01, 0.3, 2.0]) / dt
    assert found.dead_time == pytest.approx(dead_time * dt, abs=1e-5 * dt)
    np.testing.assert_allclose(found.matrices.at(points), System(*truth).at(points), rtol=1e-4)
    assert not found.note


def test_a_zero_made_by_sampling_is_gone_and_a_true_one_stays():
    lag = sampled(tf2ss([1.0], np.poly([-1, -2, -3])), 0.05)
    assert not np.any(np.abs(to_continuous(lag, 0.05).zeros) < np.pi / 0.05)
    inverse = to_continuous(sampled(tf2ss([-2.0, 1.0], np.poly([-1, -2, -3])), 0.2, 0.6), 0.2)
    np.testing.assert_allclose(inverse.zeros[:1], [0.5], rtol=1e-6)
    np.testing.assert_allclose(inverse.poles, [-1, -2, -3], rtol=1e-6)
    assert inverse.system.isctime() and inverse.dead_time == pytest.approx(0.6)


def test_entries_keep_their_own_dead_times():
    one, other = sampled(tf2ss([2.0], [5, 1]), 1.0, 4.0), sampled(tf2ss([1.0], [9, 1]), 1.0, 1.5)
    np.testing.assert_allclose(to_continuous(beside([one, other]), 1.0).dead_time, [[4.0, 1.5]], atol=1e-6)
    np.testing.assert_allclose(to_continuous(stack([one, other]), 1.0).dead_time, [[4.0], [1.5]], atol=1e-6)


def test_a_long_dead_time_an_integrator_and_a_pure_delay():
    long = to_continuous(from_polynomials([0] * 150 + [0.5], [1, -0.5]), 2.0)
    assert long.dead_time == pytest.approx(298.0) and long.poles == pytest.approx(s_of([0.5], 2.0))
    ramp = to_continuous(from_polynomials([0, 0.1], [1, -1]), 0.1)
    assert ramp.matrices.at(2.0) == pytest.approx(0.5) and ramp.dead_time == 0.0
    pure = to_continuous(from_polynomials([0, 0, 3.0], [1]), 0.1)
    assert pure.dead_time == pytest.approx(0.2) and pure.matrices.at(1j) == pytest.approx(3.0)


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (from_polynomials([0, 1], [1, 0.5]), "z = −0.500"),
        (from_polynomials([1, 0.5, 0.8], [1]), "poles at z = 0"),
        (System([[0.5]], [[1]], [[1]], [[1]], advance=2), "not causal"),
    ],
)
def test_says_why_there_is_none(system, reason):
    with pytest.raises(LowRankError, match=reason) as refusal:
        to_continuous(system, 1.0)
    assert refusal.value.code == "no-continuous"


def test_a_faint_negative_pole_is_left_out_and_named():
    found = to_continuous(from_polynomials([0, 0.1], [1, -0.9]) + from_polynomials([0, 0.002], [1, 0.4]), 1.0)
    assert found.poles == pytest.approx([np.log(0.9)]) and "−0.400" in found.note
    assert found.matrices.at(0.0) == pytest.approx(1 + 0.002 / 1.4)
