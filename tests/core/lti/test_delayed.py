"""A system with dead times held apart is the same system as one with a state for each sample."""

import pickle

import numpy as np
import pytest

from lowrank_gui.core.lti.delayed import Delayed, delay_free, entry_delays, with_delays
from lowrank_gui.core.lti.filtering import run, run_two_sided
from lowrank_gui.core.lti.polynomials import entry_polynomials, from_polynomials
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.files.project.models import SYSTEM

OMEGA = np.linspace(0.01, 3.1, 23)


def stable_system(rng, outputs, inputs, order=3):
    dynamics = rng.standard_normal((order, order))
    dynamics *= 0.7 / np.abs(np.linalg.eigvals(dynamics)).max()
    shapes = ((order, inputs), (outputs, order), (outputs, inputs))
    return System(dynamics, *(rng.standard_normal(shape) for shape in shapes))


def in_states(system):
    return System(system.A, system.B, system.C, system.D, system.advance)


@pytest.mark.parametrize("seed", range(8))
def test_every_operation_agrees_with_the_matrices(seed):
    rng = np.random.default_rng(seed)
    core, outputs, inputs = stable_system(rng, 3, 2), rng.integers(0, 12, 3), rng.integers(-9, 9, 2)
    system = with_delays(core, outputs, inputs)
    plain, lags = in_states(system), np.add.outer(outputs, inputs)
    truth = core.response(OMEGA) * np.exp(-1j * OMEGA[:, None, None] * lags)
    assert np.array_equal(entry_delays(system), lags) and system.order == plain.order
    for same in (system, plain, minimal(system), pickle.loads(pickle.dumps(system))):
        assert np.allclose(same.response(OMEGA), truth)
    assert np.allclose(SYSTEM.read(SYSTEM.save(system)).response(OMEGA), truth)
    mix, signal = rng.standard_normal((3, 3)), rng.standard_normal((90, 2))
    for change in (
        lambda s: s.T,
        lambda s: s.rows([2, 0]),
        lambda s: s.columns([1]),
        lambda s: s.scaled([1, 2, 3], np.eye(2)[::-1]),
        lambda s: s.scaled(mix),
    ):
        assert np.allclose(change(system).response(OMEGA), change(plain).response(OMEGA))
    assert np.allclose(system.impulse(30), plain.impulse(30))
    assert np.allclose(run(system, signal), run(plain, signal))
    assert np.allclose(run_two_sided(system, signal), run_two_sided(plain, signal))


def test_a_long_dead_time_costs_no_states_until_the_matrices_are_asked_for():
    system = with_delays(from_polynomials([0.5], [1.0, -0.5]), [100_000])
    numerator, denominator = entry_polynomials(minimal(system), 0, 0)
    assert np.flatnonzero(numerator).tolist() == [100_000] and np.allclose(denominator, [1.0, -0.5])
    assert isinstance(system, Delayed) and delay_free(system).order == 1


@pytest.mark.parametrize(
    ("rank", "delays"), [(1, (0, 12, 12)), (1, (0, 5, 14)), (1, (9, 0, 3)), (2, (0, 4, 11))]
)
def test_the_blocks_of_a_model_keep_their_equations(rank, delays):
    free = Model.of(stable_system(np.random.default_rng(1), 3, rank))
    model = Model(with_delays(free.spectral_factor, delays), free.y1, free.y2, free.names)
    assert model.delays == delays and model.delay_free.spectral_factor.order == 3
    at = {name: block.response(OMEGA) for name in BLOCKS if (block := model.block(name))}
    back = np.exp(-1j * OMEGA)[:, None, None]
    assert np.allclose(at["W"], free.block("W").response(OMEGA) * back ** np.array(delays)[:, None])
    assert np.allclose(at["H"] @ at["W1"], at["W2"])
    assert np.allclose(at["G1"] @ at["Q1"], at["W1"]) and np.allclose(at["G2"] @ at["Q2"], at["W2"])
    assert np.allclose(back * at["F_plus"] @ at["W2"] + at["K"], at["W1"])
    if rank == 1:
        whole = Model(in_states(model.spectral_factor), free.y1, free.y2, free.names)
        assert np.allclose(np.abs(at["K"]), np.abs(whole.block("K").response(OMEGA)), atol=1e-6)
        assert model.roots("W1").delays == delays[0]
