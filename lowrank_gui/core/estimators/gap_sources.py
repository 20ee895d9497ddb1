"""A few sources and sensor noise as the model that speaks for a record's gaps.

With many gaps a long autoregression fits chance, and a quarterly series leaves part of it undetermined.
Either would pass for further sources. So state-space models of rising rank are fitted by their exact
likelihood too, with EM whose M step is Whittle's. The model of least AIC then gives the expected moments.
"""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit, refine
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.estimators.problem import Problem
from lowrank_gui.core.estimators.rank.fits import RankFits, parameters, start_of
from lowrank_gui.core.estimators.variates import FirstEstimates
from lowrank_gui.core.numerics.autoregression import autoregression
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.numerics.moments import (
    GapModel,
    gap_model,
    most_lags,
    needs_gap_model,
    restricted_model,
)
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import FEW_GAPS

_STEPS = 2
"""Scoring steps in one M step, which starts from the last."""


def settle_gap_model(series: Series, progress: Progress) -> None:
    """Choose the model under which ``lagged_series`` takes its moments from now on."""
    if series.channels > 1 and needs_gap_model(series) and "moments model" not in series.memo:
        free = gap_model(series, progress)
        # An exact relation fixes what is missing, and few gaps leave little to chance.
        settled = free.share > FEW_GAPS or not free.whitener.random.all()
        series.memo["moments model"] = free if settled else _best_model(series, free, progress)


def _best_model(series: Series, free: GapModel, progress: Progress) -> GapModel:
    problem, plain, channels = (
        Problem(replace(series), None, StageCache(), progress),
        Settings(),
        series.channels,
    )
    first = FirstEstimates(problem.subspace(plain)[0], problem.table(plain), problem.data(plain))
    fits, orders = RankFits.of(first), np.array(first.table.orders[0])
    lags = min(most_lags(series), max(first.data.lags, 2 * free.lags))
    best: GapModel | None = None
    for rank in range(1, channels + 1):
        progress(0.5, "Fitting across the gaps")
        # The subspace table charges for a state at full rank, which is more than it costs at this one.
        order = int(np.argmin(first.table.bic - np.log(fits.data.rows) * (channels - rank) * orders))
        if not fits.small(rank, order):
            break
        subspace = fits.starts(rank) if rank < channels else first.subspace
        start = fits.fit([start_of(subspace, rank, order)])
        count = parameters(channels, rank, start.spectral_factor.order)
        rival = min(free.criterion, best.criterion if best else np.inf)
        model = restricted_model(series, _Restriction(fits, start, lags), count, rival)
        if best is not None and model.criterion >= best.criterion and best.criterion < free.criterion:
            break
        best = model if best is None or model.criterion < best.criterion else best
    return best if best is not None and best.criterion < free.criterion else free


class _Restriction:
    """The M step: from a root of the windows' covariance to that of the nearest model of this rank."""

    def __init__(self, fits: RankFits, start: NoisyFit, lags: int) -> None:
        self._fits, self._fit, self._lags = fits, start, lags

    def __call__(self, root: Array | None) -> Array:
        fits, fit, lags = self._fits, self._fit, self._lags
        if root is not None:
            data = autoregression(Lagged(root, fits.channels, fits.data.rows, fits.least * 1e-3), lags)
            likelihood = Whittle.of(data, max(fits.frequencies, 2 * lags + 2), fits.least)
            fit = self._fit = refine(
                likelihood, [fit.spectral_factor], fit.variances, fits.least, steps=_STEPS
            )
        omega = midpoint_grid(max(2 * fits.frequencies, 4 * lags))
        noise = np.broadcast_to(np.diag(np.sqrt(fit.variances)), (len(omega), fits.channels, fits.channels))
        factor = np.concatenate([fit.spectral_factor.response(omega), noise], axis=2)
        return Lagged.of_spectrum(omega, factor, lags, fits.data.rows).at(range(lags, -1, -1))
