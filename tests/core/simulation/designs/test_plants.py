"""The physical examples, against their continuous-time equations."""

import numpy as np
import pytest
from scipy.linalg import eigh, expm
from scipy.signal import cont2discrete

from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.examples import EXAMPLES, with_knob
from lowrank_gui.core.simulation.designs.plants import four_tanks
from lowrank_gui.model.simulated import simulated_recording

OMEGA = np.linspace(0.02, 3.1, 25)


def response(A, B, C):
    return np.array([C @ np.linalg.solve(np.exp(1j * w) * np.eye(len(A)) - A, B) for w in OMEGA])


@pytest.mark.parametrize("valve", [0.2, 0.4, 0.65, 0.8])
def test_h_of_the_four_tanks_is_the_sampled_plant(valve):
    A = -np.diag(1 / np.array([62.0, 90, 23, 30]))
    A[0, 2], A[1, 3] = 1 / 23, 1 / 30
    B = np.array([[valve, 0], [0, valve], [0, 1 - valve], [1 - valve, 0]])
    C = np.diag([3.7 / 62, 4.7 / 90, 0, 0])[:2]
    A, B, C, *_ = cont2discrete((A, B, C, np.zeros((2, 2))), 5.0)
    model = four_tanks(valve).model()
    assert model.block("H").response(OMEGA) == pytest.approx(response(A, B, C), abs=1e-9)
    slow = np.roots([23 * 30, 23 + 30, 1 - ((1 - valve) / valve) ** 2]).max()
    # A hold maps zeros to exp(s·dt) only roughly, and less well the faster they are.
    assert np.log(model.roots("H").zeros.real.max()) / 5 == pytest.approx(slow, rel=0.05)
    assert (slow > 0) == (valve < 0.5)


def test_the_frame_is_a_chain_of_masses_and_springs():
    design = EXAMPLES["structure"].design
    stiffness = 2 * np.eye(5) - np.eye(5, k=1) - np.eye(5, k=-1)
    stiffness[-1, -1] = 1
    stiffness *= (2 * np.pi * 1.5) ** 2 / eigh(stiffness)[0][0]
    squares, shapes = eigh(stiffness)
    damping = shapes * 2 * 0.02 * np.sqrt(squares) @ shapes.T
    A = expm(np.block([[np.zeros((5, 5)), np.eye(5)], [-stiffness, -damping]]) * design.dt)
    at_once = np.exp(1j * OMEGA)[:, None, None] * response(A, np.eye(10)[:, 5:7], np.eye(10)[5:])
    assert design.systems()[0].order == 10
    assert design.systems()[0].response(OMEGA) == pytest.approx(at_once, abs=1e-7)


def test_a_quarter_of_the_panel_is_noise():
    design = EXAMPLES["panel"].design
    noisy, clean = design.simulate().y, design.replace(snr_db=None).simulate().y
    assert (noisy.shape, design.rank, design.systems()[0].order) == ((400, 40), 3, 3)
    assert np.mean((noisy - clean).var(axis=0) / noisy.var(axis=0)) == pytest.approx(0.25, abs=0.04)


def test_names_units_and_sample_time_reach_the_recording_and_the_truth():
    design = EXAMPLES["tanks"].design
    recording, truth = simulated_recording(design), design.model()
    assert recording.names == truth.names == ("Pump 1", "Pump 2", "Level 1", "Level 2")
    assert (recording.units[2], recording.dt, truth.dt) == ("cm", 5.0, 5.0)


def test_the_knob_keeps_the_experiment_and_goes_when_the_system_is_edited():
    turned = with_knob(four_tanks().replace(samples=300), 0.4)
    assert turned == four_tanks(0.4).replace(samples=300)
    assert edits.add_root(turned, edits.Place(), "zero", 0.3).knob is None
    assert edits.resize(turned, 2, 3, 0).names[0] == "ch1"
