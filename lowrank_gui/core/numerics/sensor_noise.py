"""White sensor noise by maximum-likelihood factor analysis (Lawley and Maxwell, 1971) of the spectrum.

The variances σ² are those that bring ``Φ − diag(σ²)`` closest to the given rank at all frequencies.
"""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.newton import Schedule, Trial, minimise
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import (
    AUTOREGRESSION_BIAS,
    MISFIT_MARGIN,
    NOISE_MISFIT_DEVIATIONS,
)

_Whitened = tuple[Array, Array, Array]
"""Noise variances, and the smallest eigenvalues and their vectors of the spectrum that they whiten."""


def noise_floor(factor: Array, rank: int, least: float = 1e-12) -> tuple[Array, float]:
    """Noise variances that best leave a spectrum of this rank, and the misfit per sample.

    ``factor`` is a root of the spectrum on an even grid, frequencies × channels × channels. Whitened by
    the right noise, the smallest eigenvalues λ are all 1. The misfit is the mean of ``Σ (λ − 1 − log λ)``.
    """
    channels = factor.shape[1]

    def evaluate(variances: Array) -> tuple[_Whitened, float]:
        check_cancelled()
        vectors, values, _ = np.linalg.svd(factor / np.sqrt(variances)[:, None])
        tail = np.maximum(values[:, rank:] ** 2, 1e-6)
        misfit = float(np.mean(np.sum(tail - 1.0 - np.log(tail), axis=1)))
        return (variances, tail, vectors[:, :, rank:]), misfit

    def linearise(point: _Whitened) -> Trial[_Whitened]:
        variances, tail, vectors = point
        slope = np.einsum("fck,fk->c", np.abs(vectors) ** 2, tail - 1.0) / len(factor)
        curvature = np.mean(np.abs(vectors @ vectors.conj().transpose(0, 2, 1)) ** 2, axis=0)

        def trial(damping: float) -> tuple[_Whitened, float]:
            step = np.linalg.solve(curvature + damping * np.eye(channels), slope)
            return evaluate(np.maximum(variances * np.clip(1.0 + step, 0.1, 10.0), least**2))

        return trial

    start = max(float(np.mean(np.linalg.svd(factor, compute_uv=False)[:, rank:] ** 2)), least**2)
    steps = 20 if channels <= 12 else 6
    schedule = Schedule(
        1e-5, 1e-3, steps, attempts=steps, damping=0.02, increase=10.0, decrease=1 / 0.3, costly_trials=True
    )
    best, misfit = minimise(*evaluate(np.full(channels, start)), linearise, schedule)
    return best[0], misfit


def chance_limit(freedom: float, deviations: float) -> float:
    """The goodness-of-fit limit on a χ² deviance: its mean, with a margin, plus some standard deviations."""
    return float(MISFIT_MARGIN * freedom + deviations * np.sqrt(2.0 * freedom))


def within_chance(misfit: float, relations: int, data: Autoregression) -> bool:
    """Whether a misfit from ``noise_floor`` is no more than the sampling error of the spectrum explains."""
    freedom = (data.lags + 0.5) * relations**2
    return bool(
        misfit < chance_limit(freedom, NOISE_MISFIT_DEVIATIONS) / data.rows + AUTOREGRESSION_BIAS * relations
    )
