"""Maximise the likelihood from two starts, and choose the order by BIC (Schwarz, 1978)."""

from functools import cache

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit, dispersion, refine
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.estimators.variates import Subspace
from lowrank_gui.core.lti.perturbation import parameter_count
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.progress import Progress, span

SMALL_MODEL = 250
"""Models with up to this many parameters can afford a second start, and higher orders."""


def refine_from_starts(
    likelihood: Whittle,
    quick: NoisyFit,
    highest: int,
    least: float,
    progress: Progress,
    known: System | None = None,
) -> NoisyFit:
    """The refined estimate. Its order rises, up to ``highest``, while the misfit is significant.

    ``known`` is a W that has been refined already. It replaces the two starts.
    """
    if parameter_count(quick.spectral_factor) > SMALL_MODEL:
        return refine(likelihood, [quick.spectral_factor], quick.variances, least, progress)
    (channels, rank), first = quick.spectral_factor.shape, (known or quick.spectral_factor).order
    subspace = cache(lambda: denoised_subspace(likelihood, quick.variances, rank))

    def start(order: int) -> System:
        return subspace().innovation_form(min(order, subspace().available)).columns(range(rank))

    starts = [known] if known else [quick.spectral_factor, start(first)]
    best = refine(likelihood, starts, quick.variances, least, span(progress, 0.0, 0.5))
    penalty = (channels + rank) * np.log(likelihood.samples) / likelihood.samples
    for order in range(first + 1, highest + 1):
        if dispersion(likelihood, best) == 1.0 or order > subspace().available:
            break
        fit = refine(likelihood, [start(order)], quick.variances, least, span(progress, 0.5, 1.0))
        if fit.cost + penalty * fit.spectral_factor.order < best.cost + penalty * best.spectral_factor.order:
            best = fit
    return best


def denoised_subspace(likelihood: Whittle, variances: Array, rank: int) -> Subspace:
    """The subspace estimator on the spectrum with nearly all the sensor noise taken out.

    Noise can outweigh a source in the innovation. The quick estimate then keeps the wrong directions,
    and a search from it ends at a local maximum.
    """
    spreads = np.sqrt(variances * likelihood.colour)[:, :, None]
    vectors, values, _ = np.linalg.svd(likelihood.factor / spreads)
    powers = np.maximum(values**2 - 1.0, 0.0) * (np.arange(len(variances)) < rank) + 1e-3
    factor = spreads * vectors * np.sqrt(powers)[:, None]
    horizon = likelihood.lags
    lagged = Lagged.of_spectrum(
        likelihood.omega, factor, 2 * horizon - 1, likelihood.samples, likelihood.weights
    )
    return Subspace.from_lags(lagged, horizon)
