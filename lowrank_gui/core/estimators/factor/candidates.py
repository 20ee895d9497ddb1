"""Factor models of each rank and order, fitted to a panel's leading components and weighed by BIC.

The components hold all that the channels share, and their noise is known. So a candidate costs the same
for 20 channels as for 2,000.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.factor.components import Components
from lowrank_gui.core.estimators.factor.em import FactorFit, improve
from lowrank_gui.core.estimators.variates import Subspace, horizons
from lowrank_gui.core.lti.reduction import input_normal
from lowrank_gui.core.lti.stabilise import innovation_model
from lowrank_gui.core.numerics.autoregression import pilot
from lowrank_gui.core.numerics.kalman import StateModel, deviance
from lowrank_gui.core.results.orders import OrderTable

_SPARE = 2
"""Components beyond the factors. The count of factors may miss a weak one, which EM then finds."""
CHEAP_ORDER = 10
"""Up to this order a candidate takes two EM steps, and above it one."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """``fit`` is of the whole panel. ``explained`` is the share of each channel's variance."""

    fit: FactorFit
    parameters: int
    explained: Array
    _known: dict[str, float] = field(default_factory=dict)

    def bic(self, series: Series) -> float:
        """From the exact likelihood of the panel, with what the sources leave as each channel's noise."""
        if not self._known:
            fit = self.fit
            noise = np.sqrt(np.maximum(1.0 - self.explained, 0.25 * fit.noise**2))
            misfit = deviance(StateModel.of(fit.spectral_factor, noise), fit.level(series), series.starts)
            self._known["bic"] = misfit + self.parameters * np.log(series.samples)
        return self._known["bic"]


class Candidates:
    """The subspace method starts each candidate, and a few EM steps bring it near its optimum.

    There are at least ``sources`` factors, and horizons for ``states`` states if the record allows them.
    """

    def __init__(self, components: Components, sources: int, states: int = 0) -> None:
        self.components, self.factors = components, max(components.factors, sources, 1)
        self.most_sources = min(self.factors + _SPARE, len(components.powers))
        self._states = states
        self._subspaces: dict[int, Subspace] = {}
        self._fitted: dict[tuple[int, int], Candidate] = {}

    def subspace(self, rank: int = 0) -> Subspace:
        """Of the factors, or of the spare components too if the rank exceeds them."""
        size = self.factors if rank <= self.factors else self.most_sources
        if size not in self._subspaces:
            scores = self.components.as_series(size)
            lengths = horizons(scores, pilot(scores).lags, size, self._states)
            self._subspaces[size] = Subspace.of(scores, *lengths)
        return self._subspaces[size]

    @cached_property
    def orders(self) -> OrderTable:
        """The criteria of the factors' order. It is that of W at any rank that explains them."""
        return self.subspace().table(self.factors)

    def fit(self, rank: int, order: int | None = None) -> Candidate:
        """By default at the order of least BIC."""
        order = self.orders.best()[0] if order is None else order
        if (rank, order) not in self._fitted:
            self._fitted[rank, order] = self._fit(rank, order)
        return self._fitted[rank, order]

    def _fit(self, rank: int, order: int) -> Candidate:
        scores = self.components.as_series(self.most_sources)
        channels, scale = len(self.components.noise), scores.scales[0]
        form = self.subspace(rank).innovation_form(min(order, self.subspace(rank).available))
        start = innovation_model(form.columns(range(rank)), scores.samples)
        # A component's axis leans towards the noise, which adds channels / samples to its variance.
        noise = np.sqrt(1.0 + channels / scores.samples) / scores.scales
        fit = FactorFit(
            np.eye(scores.channels, start.shape[0]),
            input_normal(start),
            noise,
            np.zeros((len(scores.starts), scores.channels)),
        )
        fit, sums = next(islice(improve(fit, scores, channels), 1 + (order <= CHEAP_ORDER), None))
        W, loadings = fit.spectral_factor, self.components.loadings[:, : scores.channels] * scale
        values = np.nan_to_num(scores.values)
        rest = np.nan_to_num(scores.values - sums.means @ np.hstack([W.C, W.D]).T)
        gained = (values.T @ values - rest.T @ rest) / scores.samples
        explained = np.clip(np.einsum("ik,ik->i", loadings @ gained, loadings), 0.0, 1.0)
        size = fit.factors.shape[0]
        parameters = size * (channels - size + order + rank) + order * rank - rank * (rank - 1) // 2
        whole = FactorFit(
            loadings @ fit.loadings, fit.factors, self.components.noise, fit.offsets @ loadings.T
        )
        return Candidate(whole, parameters + channels, explained)
