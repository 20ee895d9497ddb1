import numpy as np
import pytest

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.roots import zeros
from lowrank_gui.core.lti.system import stack
from lowrank_gui.core.simulation.designs.random_systems import random_system
from lowrank_gui.core.simulation.simulate import simulate

SLOW = from_polynomials([1], [1, -0.95])
PAIR = stack([from_polynomials([1, 2], [1, -0.2]), from_polynomials([1, -2], [1, -0.2])])
DELAYED = stack([from_polynomials([0, 3], [1]), from_polynomials([0, 1], [1, -0.5])])


def test_data_obey_the_difference_equation_and_the_relation_from_the_first_sample():
    data = simulate(PAIR, 50, seed=3)
    y1, y2, e = *data.y.T, data.e[:, 0]
    assert y1[1:] - 0.2 * y1[:-1] == pytest.approx(e[1:] + 2 * e[:-1], abs=1e-12)
    assert y2[1:] + 2 * y2[:-1] == pytest.approx(y1[1:] - 2 * y1[:-1], abs=1e-12)


def test_the_first_sample_has_the_stationary_variance():
    first = [simulate(SLOW, 1, seed).y[0, 0] for seed in range(500)]
    assert np.var(first) == pytest.approx(1 / (1 - 0.95**2), rel=0.2)


def test_a_seed_fixes_the_draws_whatever_the_length_and_the_noise():
    short, long = simulate(PAIR, 40, seed=5), simulate(PAIR, 90, seed=5, snr_db=200)
    assert long.y[:40] == pytest.approx(short.y, abs=1e-8)
    assert not np.allclose(simulate(PAIR, 40, seed=6).y, short.y)


@pytest.mark.parametrize("excitation", ["white", "binary", "coloured"])
def test_input_noise_and_means(excitation):
    options = {"F_u": DELAYED, "excitation": excitation, "input_variance": 2.0}
    clean = simulate(PAIR, 40000, **options)
    noisy = simulate(PAIR, 40000, snr_db=10, means=(5, -3), **options)
    assert clean.u.var() == pytest.approx(2.0, rel=0.06)
    assert (clean.y - simulate(PAIR, 40000).y)[1:, 0] == pytest.approx(3 * clean.u[:-1, 0])
    added = noisy.y - clean.y
    assert added.mean(axis=0) == pytest.approx([5, -3], abs=0.05)
    assert added.var(axis=0) == pytest.approx(0.1 * clean.y.var(axis=0), rel=0.06)
    assert added.std(axis=0) == pytest.approx(noisy.noise, rel=0.03)


def test_python_control_systems():
    import control

    transfer = control.tf([[[1, 2]], [[3]]], [[[1, -0.2]], [[1, -0.5]]], dt=0.1)
    data = simulate(transfer, 30)
    assert data.y[1:, 1] - 0.5 * data.y[:-1, 1] == pytest.approx(3 * data.e[:-1, 0])
    state_space = control.ss(PAIR.A, PAIR.B, PAIR.C, PAIR.D, dt=True)
    assert simulate(state_space, 30).y == pytest.approx(simulate(PAIR, 30).y)
    with pytest.raises(LowRankError, match="continuous time"):
        simulate(control.tf([1], [1, 1]), 30)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"W": from_polynomials([1], [1, -1])}, "radius 1"),
        ({"W": np.eye(2)}, "python-control"),
        ({"samples": 0}, "samples"),
        ({"seed": -1}, "seed"),
        ({"F_u": SLOW}, "1 outputs"),
        ({"means": (1, 2, 3)}, "mean"),
        ({"snr_db": np.nan}, "dB"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(LowRankError, match=cause):
        simulate(**{"W": PAIR, "samples": 10, **changes})


@pytest.mark.parametrize(("m", "p", "order"), [(1, 1, 0), (1, 0, 3), (2, 0, 4), (2, 1, 5), (3, 5, 8)])
def test_random_systems_are_stable_minimum_phase_and_repeatable(m, p, order):
    for seed in range(5):
        system = random_system(m, p, order, seed)
        assert (system.shape, system.order) == ((m + p, m), order)
        assert np.all(np.abs(np.linalg.eigvals(system.A)) < 0.86)
        assert np.all(np.abs(zeros(system)) < 1)
        assert np.array_equal(system.C, random_system(m, p, order, seed).C)
