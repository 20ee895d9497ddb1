"""A chain of masses and springs under random forces, whose modes are known in closed form."""

import numpy as np
from scipy.linalg import expm


def chain_modes(masses=5, first=1.0):
    """Frequencies in Hz, and shapes as columns, of equal masses fixed at one end."""
    odd = 2 * np.arange(masses) + 1
    angles = odd * np.pi / (2 * masses + 1)
    frequencies = first * np.sin(angles / 2) / np.sin(angles[0] / 2)
    shapes = np.sin(np.outer(np.arange(1, masses + 1), angles))
    return frequencies, shapes / np.linalg.norm(shapes, axis=0)


def chain_record(seed, samples=8000, decibels=20.0, rate=20.0, damping=0.02, masses=5, driven=(0, -1)):
    """Noisy velocities of every mass, and the white forces that drive some of them."""
    rng = np.random.default_rng(seed)
    frequencies, shapes = chain_modes(masses)
    omega, count = 2 * np.pi * frequencies, len(driven)
    generator = np.zeros((2 * masses + count,) * 2)
    generator[:masses, masses : 2 * masses] = np.eye(masses)
    generator[masses : 2 * masses] = np.hstack(
        [-np.diag(omega**2), -np.diag(2 * damping * omega), shapes[list(driven)].T]
    )
    step = expm(generator / rate)[: 2 * masses]
    forces = rng.standard_normal((samples + 1000, count))
    state, velocities = np.zeros(2 * masses), np.empty((len(forces), masses))
    for k, force in enumerate(forces):
        velocities[k] = state[masses:]
        state = step @ np.concatenate([state, force])
    clean = velocities[1000:] @ shapes.T
    noise = rng.standard_normal(clean.shape) * clean.std(axis=0) * 10 ** (-decibels / 20)
    return clean + noise, forces[1000:]
