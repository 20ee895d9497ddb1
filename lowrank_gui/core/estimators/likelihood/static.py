"""A relation with no dynamics, such as a derived channel's, which noise would otherwise dress in some."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit, dispersion
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.lti.reduction import gramian_root
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.tolerances import ROUNDING_EXCESS


def flattened(W: System, variances: Array) -> System:
    """W projected onto its m leading directions, weighted by the noise. Its H is a constant matrix."""
    spreads = np.sqrt(variances)
    outputs = np.hstack([W.C @ gramian_root(W.A, W.B), W.D]) / spreads[:, None]
    leading = np.linalg.svd(outputs, full_matrices=False)[0][:, : W.shape[1]]
    return W.scaled(spreads[:, None] * leading @ leading.T / spreads)


def is_static(likelihood: Whittle, fit: NoisyFit, rounding: Array) -> bool:
    """Whether BIC prefers a constant H, which saves a parameter for each state and relation.

    ``rounding`` is each channel's rounding error. Those of derived channels are not independent, and
    dynamics can feed on that; so at their level, dynamics must also explain 5 % of what is left.
    """
    channels, rank = fit.spectral_factor.shape
    loss = likelihood.cost(flattened(fit.spectral_factor, fit.variances), fit.variances) - fit.cost
    price = fit.spectral_factor.order * np.log(likelihood.samples) / likelihood.samples
    price *= min(dispersion(likelihood, fit), 4.0)
    if fit.variances.sum() < ROUNDING_EXCESS * np.sum(rounding**2):
        price = max(price, 0.05)
    return bool(loss < (channels - rank) * price)
