"""State-space fits of several ranks and orders, with sensor noise, all on one likelihood."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.likelihood.multistart import SMALL_MODEL, denoised_subspace
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit, refine
from lowrank_gui.core.estimators.likelihood.whittle import Whittle, grid_size
from lowrank_gui.core.estimators.rank.sizes import Sizes
from lowrank_gui.core.estimators.variates import FirstEstimates, Subspace
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.factor_analysis import FactorFit, Noise, Spectrum
from lowrank_gui.core.numerics.sensor_noise import within_chance
from lowrank_gui.core.results.evidence import NoiseKind
from lowrank_gui.core.tolerances import LEAST_NOISE

_STEPS = 12
_SETTLED = 0.3
"""Ranks are told apart by several units of deviance, so smaller gains do not matter."""
_NOISE_TERMS = 2
_MOST_FREQUENCIES, _MOST_VALUES = 512, 100_000


def parameters(channels: int, rank: int, order: int) -> int:
    """The free parameters of W, and a noise level for each channel unless the rank is full."""
    return order * (channels + rank) + channels * rank - rank * (rank - 1) // 2 + channels * (rank < channels)


def start_of(subspace: Subspace, rank: int, order: int) -> System:
    """The subspace estimate of this rank, and of this order if the horizons allow it."""
    return subspace.innovation_form(min(order, subspace.available)).columns(range(rank))


@dataclass(eq=False)
class RankFits:
    """The fits of one record's spectrum, each made when it is first asked for."""

    data: Autoregression
    frequencies: int
    """How many points resolve the spectrum's sharpest peak."""
    models: dict[tuple[int, int], NoisyFit] = field(default_factory=dict)
    """By rank and order."""
    _free: dict[tuple[int, bool], FactorFit] = field(default_factory=dict)

    @staticmethod
    def of(first: FirstEstimates) -> "RankFits":
        data, W = first.data, first.subspace.innovation_form(first.table.best()[0])
        most = max(_MOST_VALUES // len(data.root) ** 2, 2 * data.lags + 2, 48)
        return RankFits(data, min(grid_size(W, data.lags), _MOST_FREQUENCIES, most))

    @property
    def free_rows(self) -> float:
        """The samples that the autoregression leaves free, which keeps the χ² law true of a short record."""
        return max(self.data.rows - self.data.lags * self.channels, 0.25 * self.data.rows)

    @property
    def channels(self) -> int:
        return len(self.data.root)

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.data)

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self.spectrum)

    @cached_property
    def likelihood(self) -> Whittle:
        return Whittle.of(self.data, self.frequencies, self.least)

    @cached_property
    def least(self) -> float:
        """The noise that keeps a spectrum invertible, negligible beside the weakest source."""
        return float(np.clip(1e-3 * self.data.spreads[-1], 1e-6, LEAST_NOISE))

    def free(self, rank: int, coloured: bool = False) -> FactorFit:
        """The best fit of any order: W is free at each frequency."""
        if (rank, coloured) not in self._free:
            start: Noise | None = self.free(rank).noise.with_terms(_NOISE_TERMS) if coloured else None
            self._free[rank, coloured] = self.spectrum.fit(rank, start)
        return self._free[rank, coloured]

    def with_noise(self, rank: int) -> tuple[FactorFit, NoiseKind]:
        """That fit with the simplest noise that explains what it leaves.

        Coloured noise can be told from a source only with well over one equation for each channel.
        """
        relations = self.channels - rank
        kinds: list[NoiseKind] = ["white", "coloured"] if relations**2 >= 1.5 * self.channels else ["white"]
        for kind in kinds:
            fit = self.free(rank, kind == "coloured")
            if within_chance(fit.misfit * self.free_rows / self.data.rows, relations, self.data):
                return fit, kind
        white = self.free(rank)
        return fit if fit.misfit < white.misfit / 2.0 else white, "unexplained"

    def small(self, rank: int, order: int) -> bool:
        """Whether this model is quickly refined."""
        return (self.channels + rank) * (order + rank) <= SMALL_MODEL

    def variances(self, rank: int) -> Array:
        levels = self.free(rank).noise.levels if rank < self.channels else np.zeros(self.channels)
        return np.asarray(levels + self.least**2)

    def starts(self, rank: int, model: NoisyFit | None = None) -> Subspace:
        """The subspace estimator on the spectrum less this rank's noise: the data's, or a model's."""
        likelihood = self.likelihood
        if model is not None:
            response = model.spectral_factor.response(likelihood.omega)
            noise = np.broadcast_to(np.diag(np.sqrt(model.variances)), likelihood.factor.shape)
            likelihood = replace(likelihood, factor=np.concatenate([response, noise], axis=2))
        return denoised_subspace(likelihood, self.variances(rank), rank)

    def fit(self, starts: list[System], variances: Array | None = None, steps: int = _STEPS) -> NoisyFit:
        """Refine the best of these starts, which have one rank and order."""
        rank, order = starts[0].shape[1], starts[0].order
        if variances is None or rank == self.channels:
            variances = self.variances(rank)
        fit = refine(self.likelihood, starts, variances, self.least, steps=steps, settled=_SETTLED)
        known = self.models.get((rank, order), fit)
        self.models[rank, order] = known if known.cost < fit.cost else fit
        return self.models[rank, order]

    def row(self, rank: int) -> list[NoisyFit]:
        """The models of this rank that have been fitted."""
        return [fit for (fitted, _), fit in self.models.items() if fitted == rank]

    def best(self, rank: int) -> NoisyFit:
        """The one of them with the least BIC."""
        return min(self.row(rank), key=lambda fit: self.criterion(fit, np.log(self.data.rows)))

    def grown(self, fit: NoisyFit) -> System:
        """A start for the next rank."""
        return self.likelihood.with_next_source(fit.spectral_factor, fit.variances)

    def criterion(self, fit: NoisyFit, penalty: float) -> float:
        """The deviance, plus ``penalty`` for each parameter."""
        W = fit.spectral_factor
        return self.data.rows * fit.cost + penalty * parameters(self.channels, W.shape[1], W.order)
