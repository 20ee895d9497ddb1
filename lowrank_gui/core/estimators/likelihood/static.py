"""The test for a constant H, as a derived channel has, by BIC (Schwarz, 1978).

Under noise a fit would otherwise give such a relation spurious dynamics.
"""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit, dispersion
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.lti.reduction import gramian_root
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.tolerances import LEAST_DYNAMIC_GAIN, MOST_DISPERSION, ROUNDING_EXCESS


def project_static(W: System, variances: Array) -> System:
    """W projected onto its m leading directions, weighted by the noise. Its H is a constant matrix."""
    spreads = np.sqrt(variances)
    outputs = np.hstack([W.C @ gramian_root(W.A, W.B), W.D]) / spreads[:, None]
    leading = np.linalg.svd(outputs, full_matrices=False)[0][:, : W.shape[1]]
    return W.scaled(spreads[:, None] * leading @ leading.T / spreads)


def is_static(likelihood: Whittle, fit: NoisyFit, rounding: Array) -> bool:
    """Whether BIC prefers a constant H, which saves a parameter for each state and relation.

    ``rounding`` is each channel's rounding error. Derived channels have correlated rounding errors,
    which dynamics can fit, so at that level the dynamics must gain at least ``LEAST_DYNAMIC_GAIN``.
    """
    channels, rank = fit.spectral_factor.shape
    loss = likelihood.cost(project_static(fit.spectral_factor, fit.variances), fit.variances) - fit.cost
    penalty = fit.spectral_factor.order * np.log(likelihood.samples) / likelihood.samples
    penalty *= min(dispersion(likelihood, fit), MOST_DISPERSION)
    if fit.variances.sum() < ROUNDING_EXCESS * np.sum(rounding**2):
        penalty = max(penalty, LEAST_DYNAMIC_GAIN)
    return bool(loss < (channels - rank) * penalty)
