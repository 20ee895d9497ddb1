"""Simulated recordings that are sampled far above their signal, with their truth."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System

KINDS = ("displacement", "velocity", "acceleration")


class Vibration(NamedTuple):
    y: np.ndarray
    forces: np.ndarray
    system: System
    omega: np.ndarray
    """The natural frequencies in rad/sample."""
    noise: np.ndarray


def chain(seed, forces=1, snr=30, samples=16000, fill=0.03, kind="displacement", masses=5, damping=0.02):
    """A chain of unequal masses under held white forces. Its last mode lies at ``fill`` of the band."""
    rng = np.random.default_rng([seed, forces, masses])
    springs, root = rng.uniform(0.6, 1.6, masses), rng.uniform(0.7, 1.4, masses) ** -0.5
    stretch = np.eye(masses) - np.eye(masses, k=-1)
    squares, shapes = np.linalg.eigh(root[:, None] * (stretch.T * springs @ stretch) * root)
    omega, shapes = np.sqrt(squares / squares[-1]) * fill * np.pi, root[:, None] * shapes
    places, zero = rng.choice(masses, forces, replace=False), np.zeros((masses, masses))
    generator = np.zeros((2 * masses + forces,) * 2)
    generator[: 2 * masses, : 2 * masses] = np.block(
        [[zero, np.diag(omega)], [-np.diag(omega), -2 * damping * np.diag(omega)]]
    )
    generator[masses : 2 * masses, 2 * masses :] = shapes[places].T
    rows = {
        "displacement": np.eye(masses, len(generator)) / omega[:, None],
        "velocity": np.eye(masses, len(generator), masses),
        "acceleration": generator[masses : 2 * masses],
    }[kind]
    step, readout = expm(generator)[: 2 * masses], shapes @ rows
    system = System(step[:, :-forces], step[:, -forces:], readout[:, :-forces], readout[:, -forces:])
    settling = int(4 / (damping * omega[0]))
    pushes = rng.standard_normal((samples + settling, forces))
    clean = run(system, pushes)[settling:]
    noise = clean.std(axis=0) * 10 ** (-snr / 20)
    return Vibration(
        clean + noise * rng.standard_normal(clean.shape), pushes[settling:], system, omega, noise
    )
