"""Modes, against chains of masses whose modes are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui import EXAMPLES, LowRankError, identify
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import stack
from lowrank_gui.core.results.blocks import Model
from tests.support.chain import chain_modes, chain_record


def agreement(shapes, truth):
    """The modal assurance criterion of each mode."""
    return np.abs(np.sum(shapes * truth.T, axis=1)) ** 2 / np.sum(np.abs(shapes) ** 2, axis=1)


def resonance(frequency, damping):
    pole = np.exp(2 * np.pi * frequency * complex(-damping, np.sqrt(1 - damping**2)))
    return from_polynomials([1.0], np.poly([pole, pole.conjugate()]).real)


@pytest.mark.parametrize("order", [None, 20])
def test_a_noisy_chain_has_exactly_its_five_modes_even_with_states_to_spare(order):
    modes = identify(chain_record(1)[0], dt=0.05, order=order).modes()
    frequencies, shapes = chain_modes()
    assert len(modes) == 5 and modes.errors == "model"
    assert np.all(np.abs(modes.frequency - frequencies) < 4 * modes.frequency_error)
    assert np.all(np.abs(modes.damping - 0.02) < 4 * modes.damping_error)
    assert np.all(modes.frequency_error < 0.01 * frequencies)
    assert agreement(modes.shape, shapes).min() > 0.99
    assert modes[2].frequency == modes.frequency[2] and np.abs(modes[2].shape).max() == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["joint", "two-step"])
def test_measured_forces_give_the_modes_of_f_u_once_each(method):
    y, u = chain_record(2, samples=2000, masses=2, decibels=30)
    modes = identify(y, u, dt=0.05, method=method).modes()
    frequencies, shapes = chain_modes(2)
    assert modes.block == "F_u" and modes.frequency == pytest.approx(frequencies, rel=2e-3)
    assert agreement(modes.shape, shapes).min() > 0.99


def test_a_known_system_has_no_errors():
    modes = EXAMPLES["structure"].design.model().modes()
    assert modes.frequency == pytest.approx(chain_modes(5, 1.5)[0], rel=1e-6)
    assert modes.damping == pytest.approx(0.02, rel=1e-5) and not modes.frequency_error.any()


def test_two_modes_of_one_frequency_stay_two():
    one, none = resonance(0.1, 0.02), from_polynomials([0.0], [1.0])
    twins = stack(
        [one.scaled(right=[[1.0, 0.0]]), one.scaled(right=[[0.0, 1.0]]), none.scaled(right=[[1, 1]])]
    )
    assert Model(twins, (0, 1), (2,), ("a", "b", "c")).modes().frequency == pytest.approx([0.1, 0.1])


def test_other_poles_say_why_they_are_no_modes():
    model = Model.of(resonance(0.05, 0.01) @ resonance(0.2, 0.5))
    assert model.modes().frequency == pytest.approx([0.05])
    assert [pole.kind for pole in model.modes().others] == ["damped"]
    assert Model.of(from_polynomials([1.0], [1.0, -0.5])).modes().shape.shape == (0, 1)
    with pytest.raises(LowRankError, match="marked as an input"):
        model.modes("F_u")


def test_without_uncertainty_the_errors_are_the_least_that_the_record_allows():
    model = identify(chain_record(3)[0], dt=0.05)
    bare, refined = replace(model, uncertainty=None).modes(), model.modes()
    assert bare.errors == "bound"
    assert len(bare) == 5 and bare.frequency_error == pytest.approx(refined.frequency_error, rel=0.35)
