"""The white sensor noise that would explain the smallest spectral eigenvalues."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.progress import check_cancelled

LEAST_NOISE = 1e-4
"""Sensor noise below this share of a channel's spread (80 dB) biases no estimate noticeably."""
ROUNDING_EXCESS = 8.0
"""A variance up to this multiple of one rounding's is put down to rounding, often done twice."""
ROUNDING_SLACK = 5.0
"""Below ``LEAST_NOISE``, a residual within this factor of the least counts as no worse."""


def noise_floor(factor: Array, rank: int, least: float = 1e-12) -> tuple[Array, float]:
    """Noise variances that best leave a spectrum of this rank, and the misfit per sample.

    ``factor`` is a root of the spectrum on an even grid, frequencies × channels × channels. This is
    factor analysis at all frequencies at once: whitened by the right noise, the smallest eigenvalues
    λ are all 1, and the misfit is the mean of ``Σ (λ − 1 − log λ)``.
    """
    channels = factor.shape[1]

    def evaluate(variances: Array) -> tuple[float, Array, Array]:
        check_cancelled()
        vectors, values, _ = np.linalg.svd(factor / np.sqrt(variances)[:, None])
        tail = np.maximum(values[:, rank:] ** 2, 1e-6)
        return float(np.mean(np.sum(tail - 1.0 - np.log(tail), axis=1))), tail, vectors[:, :, rank:]

    start = np.mean(np.linalg.svd(factor, compute_uv=False)[:, rank:] ** 2)
    variances = np.full(channels, max(float(start), least**2))
    misfit, tail, vectors = evaluate(variances)
    damping = 0.02
    for _ in range(20 if channels <= 12 else 6):
        slope = np.einsum("fck,fk->c", np.abs(vectors) ** 2, tail - 1.0) / len(factor)
        curvature = np.mean(np.abs(vectors @ vectors.conj().transpose(0, 2, 1)) ** 2, axis=0)
        step = np.linalg.solve(curvature + damping * np.eye(channels), slope)
        trial = np.maximum(variances * np.clip(1.0 + step, 0.1, 10.0), least**2)
        outcome = evaluate(trial)
        gain = misfit - outcome[0]
        if gain > 0.0:
            variances, (misfit, tail, vectors) = trial, outcome
        damping *= 0.3 if gain > 0.0 else 10.0
        if abs(gain) < 1e-5 + 1e-3 * misfit:
            break
    return variances, misfit


def within_chance(misfit: float, relations: int, data: Autoregression) -> bool:
    """Whether a misfit from ``noise_floor`` is no more than the sampling error of the spectrum explains."""
    freedom = (data.lags + 0.5) * relations**2
    # The last term allows for the autoregression being only an approximation.
    return bool(misfit < (1.3 * freedom + 3.5 * np.sqrt(2.0 * freedom)) / data.rows + 0.002 * relations)
