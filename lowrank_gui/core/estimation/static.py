"""A relation with no dynamics, such as a derived channel's, which noise would otherwise dress in some."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimation.refine import NoisyFit, dispersion
from lowrank_gui.core.estimation.whittle import Whittle
from lowrank_gui.core.lti.reduction import gramian_root
from lowrank_gui.core.lti.system import System


def flattened(joint: System, variances: Array) -> System:
    """W projected onto its m leading directions, weighted by the noise. Its H is a constant matrix."""
    spreads = np.sqrt(variances)
    outputs = np.hstack([joint.C @ gramian_root(joint.A, joint.B), joint.D]) / spreads[:, None]
    leading = np.linalg.svd(outputs, full_matrices=False)[0][:, : joint.shape[1]]
    return joint.scaled(spreads[:, None] * leading @ leading.T / spreads)


def is_static(likelihood: Whittle, fit: NoisyFit) -> bool:
    """Whether BIC prefers a constant H, which saves a parameter for each state and relation."""
    channels, rank = fit.joint.shape
    loss = likelihood.cost(flattened(fit.joint, fit.variances), fit.variances) - fit.cost
    saved = (channels - rank) * fit.joint.order * np.log(likelihood.samples) / likelihood.samples
    return bool(loss < saved * min(dispersion(likelihood, fit), 4.0))
