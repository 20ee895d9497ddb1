"""Known systems and plain reference computations, independent of the code under test."""

import numpy as np
from scipy.signal import lfilter

from lowrank_gui.core.lti.system import System

OMEGA = np.linspace(0, np.pi, 130)[1:-1]
Z = np.exp(1j * OMEGA)

EXAMPLE_1 = [([1], [1, -0.2, -0.25, 0.05]), ([1], [1, -0.6, 0.03, 0.01])]
EXAMPLE_2 = [([1, 2], [1, -0.2]), ([1, -2], [1, -0.2])]


def ratio(numerator, denominator):
    """The response of a fraction of polynomials in 1/z."""
    return np.polyval(numerator[::-1], 1 / Z) / np.polyval(denominator[::-1], 1 / Z)


def column_response(rows):
    return np.stack([ratio(*row) for row in rows], axis=1)[:, :, None]


def column_data(rows, samples, seed, snr=None):
    """Channels driven by one noise, with non-zero means and optional sensor noise in dB."""
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal(samples + 300)
    y = np.column_stack([lfilter(*row, noise)[300:] for row in rows])
    return add_noise(y, snr, rng) + rng.uniform(-5, 5, len(rows))


def add_noise(y, snr, rng):
    return y if snr is None else y + rng.standard_normal(y.shape) * y.std(axis=0) * 10 ** (-snr / 20)


def random_system(seed, outputs, inputs, order, radius=0.85):
    rng = np.random.default_rng(seed)
    a = rng.standard_normal((order, order))
    if order:
        a *= radius / np.abs(np.linalg.eigvals(a)).max()
    b, c, d = (rng.standard_normal(s) for s in [(order, inputs), (outputs, order), (outputs, inputs)])
    return System(a, b, c, d)


def step_by_step(system, signal):
    state, output = np.zeros(system.order), np.empty((len(signal), system.shape[0]))
    for t, value in enumerate(signal):
        output[t] = system.C @ state + system.D @ value
        state = system.A @ state + system.B @ value
    return output


def system_data(system, samples, seed, snr=None):
    rng = np.random.default_rng([seed, 1])
    y = step_by_step(system, rng.standard_normal((samples + 300, system.shape[1])))[300:]
    return add_noise(y, snr, rng) + rng.uniform(-5, 5, system.shape[0])


def response(system):
    """The frequency response of a System or a python-control system, by direct evaluation."""
    if not hasattr(system, "A"):
        return np.moveaxis(system(Z, squeeze=False), -1, 0)
    shifted = Z[:, None, None] * np.eye(len(system.A)) - system.A
    values = system.C @ np.linalg.solve(shifted, system.B[None]) + system.D
    return values * Z[:, None, None] ** getattr(system, "advance", 0)


def gram(values):
    return values @ values.conj().transpose(0, 2, 1)


def relation(values, y1, y2):
    return values[:, list(y2)] @ np.linalg.inv(values[:, list(y1)])


def error(estimate, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(truth)
