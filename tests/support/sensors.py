"""Seeded arrays of sensors on a random system, with the truth behind them."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model


def random_system(rng, outputs, inputs, order):
    dynamics = rng.standard_normal((order, order))
    dynamics *= rng.uniform(0.6, 0.9) / np.abs(np.linalg.eigvals(dynamics)).max()
    shapes = [(order, inputs), (outputs, order), (outputs, inputs)]
    return System(dynamics, *(rng.standard_normal(shape) for shape in shapes))


@dataclass
class SensorArray:
    model: Model
    rng: np.random.Generator

    def record(self, samples):
        """The measured values, the same without sensor noise, the sources, and the inputs or None."""
        model, rng = self.model, self.rng
        sources = rng.standard_normal((samples + 200, model.rank))
        clean, inputs = run(model.spectral_factor, sources) + model.means, None
        if model.input_response is not None:
            inputs = 3.0 + np.repeat(rng.standard_normal((samples // 5 + 41, 1)), 5, axis=0)[: samples + 200]
            clean, inputs = clean + run(model.input_response, inputs), inputs[200:]
        clean = clean[200:]
        return clean + model.noise * rng.standard_normal(clean.shape), clean, sources[200:], inputs


def sensor_array(seed, channels=6, rank=2, snr_db=30.0, order=4, with_input=False):
    rng = np.random.default_rng(seed)
    W = random_system(rng, channels, rank, order)
    spread = np.linalg.norm(W.impulse(400), axis=(0, 2))
    response = random_system(rng, channels, 1, 2) if with_input else None
    noise, means = spread * 10 ** (-snr_db / 20), 5 * rng.standard_normal(channels)
    return SensorArray(
        Model.of(W, noise=noise, means=means, input_response=response, exact=snr_db == np.inf), rng
    )


def drifting_zero(first, last, samples=3000, seed=0):
    """y1 = (1 − a/z) e and y2 = (1 + 0.5/z) e with sensor noise, where a moves evenly. Gives y and a."""
    rng = np.random.default_rng(seed)
    sources, zeros = rng.standard_normal(samples + 1), np.linspace(first, last, samples)
    y = np.column_stack([sources[1:] - zeros * sources[:-1], sources[1:] + 0.5 * sources[:-1]])
    return y + 0.05 * rng.standard_normal(y.shape), zeros
