"""A panel's model at full rank: the innovation form of the shared sources and each channel's own noise.

With noise ``v(t) = Φ v(t − 1) + ε(t)`` and Φ diagonal, ``(I − Φ z⁻¹) y`` is a small system in white noise.
Its steady Kalman filter needs a Riccati equation in the states of the factors alone.
"""

import numpy as np
from scipy.linalg import solve_discrete_are

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.factor.candidates import Candidates
from lowrank_gui.core.estimators.factor.estimator import converged, order_table
from lowrank_gui.core.estimators.factor.remainder import Remainder
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.kalman import StateModel
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.wording.findings.panels import FullRankPanel

_STEPS = 1


def full_rank_estimate(
    series: Series, candidates: Candidates, shared: int, settings: Settings, progress: Progress
) -> Estimate:
    """The order table is that of the shared part. Each coloured channel adds a state to it."""
    table, findings = order_table(candidates, settings)
    fit, sums = converged(candidates.fit(max(shared, 1), table.chosen[0]).fit, series, _STEPS, progress)
    W = fit.spectral_factor
    rest = Remainder.of(series, sums.means, np.hstack([W.C, W.D]))
    colour = np.where(rest.coloured, rest.colour, 0.0)
    whole = innovation_form(fit.loadings, fit.factors, fit.noise, colour)
    remark = FullRankPanel(max(shared, 1), int(rest.coloured.sum()))
    return Estimate(whole, {"W": table}, True, (*findings, remark))


def innovation_form(loadings: Array, factors: System, noise: Array, colour: Array) -> System:
    """The square minimum-phase factor of ``loadings · factors`` plus noise of these spreads and poles."""
    channels, size = loadings.shape
    common = factors.scaled(loadings)
    if colour.any():
        lagging = System(np.zeros((size, size)), np.eye(size), -colour[:, None] * loadings, loadings)
        common = lagging @ factors
    white = noise * np.sqrt(1.0 - colour**2)
    model = StateModel.of(common, white)
    seen = triangle(model.Z / white[:, None])
    error = solve_discrete_are(model.F.T, seen.T, model.Q, np.eye(len(seen)))
    root = np.linalg.cholesky(model.Z @ error @ model.Z.T + np.diag(white**2))
    gain = np.linalg.solve(root, model.Z @ error @ model.F.T).T
    picks, poles = np.eye(channels)[colour != 0.0], colour[colour != 0.0]
    colouring = System(np.diag(poles), picks, picks.T * poles, np.eye(channels))
    return colouring @ System(model.F, gain, model.Z, root)
