"""The table of BIC by rank and order. It costs many fits, so it is filled in when it is first read."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit
from lowrank_gui.core.estimators.rank.fits import RankFits, parameters, start_of
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.results.evidence import RankTable

_RANKS, _ORDERS_BELOW, _ORDERS_ABOVE = 6, 5, 3
_MOST_FULL_RANK = 16
_STEPS = 8


def rank_table(fits: RankFits, rank: int, shared: int, order: int, columns: tuple[int, ...]) -> RankTable:
    """The table around the chosen rank and order."""
    channels = fits.channels
    near = {*range(max(1, shared - _RANKS + 1), max(_RANKS, shared + 2) + 1), 1, rank}
    near |= {channels} if channels <= _MOST_FULL_RANK else set()
    ranks = tuple(sorted(one for one in near if one <= channels))
    orders = tuple(range(max(0, order - _ORDERS_BELOW), order + _ORDERS_ABOVE + 1))
    if not (refined := fits.small(min(shared + 1, channels), order)):
        orders = tuple(sorted({order + 1, *(round(order * k / 4) for k in range(1, 7))}))
    cells = _Cells(fits, shared, ranks, orders, refined)
    return RankTable.deferred(cells, ranks=ranks, orders=orders, columns=columns, refined=refined)


@dataclass(frozen=True, eq=False)
class _Cells:
    fits: RankFits
    shared: int
    ranks: tuple[int, ...]
    orders: tuple[int, ...]
    refined: bool

    @cached_property
    def explained(self) -> Array:
        fits, whole = self.fits, np.ones(self.fits.channels)
        return np.array([fits.with_noise(r)[0].explained if r < len(whole) else whole for r in self.ranks])

    @cached_property
    def bic(self) -> Array:
        # A copy, so that reading the table changes no estimate, and its working arrays are not kept.
        fits = replace(self.fits, models=dict(self.fits.models))
        costs = np.full((len(self.ranks), len(self.orders)), np.inf)
        full, below = fits.starts(fits.channels), dict[int, NoisyFit]()
        for row, rank in enumerate(self.ranks):
            denoised = self.refined and rank <= self.shared and rank < fits.channels
            subspace = fits.starts(rank) if denoised else full
            for column, order in enumerate(self.orders):
                check_cancelled()
                if order > subspace.available:
                    continue
                start, variances = start_of(subspace, rank, order), None
                lower = below.get(order)
                grows = (
                    lower and self.shared <= lower.spectral_factor.shape[1] == rank - 1 < fits.channels - 1
                )
                if lower and grows:
                    start, variances = fits.grown(lower), lower.variances
                steps = _STEPS if self.refined and fits.small(rank, order) else 0
                below[order] = fits.fit([start], variances, steps)
                costs[row, column] = below[order].cost
        # A model holds those of lower rank and order, so a search that stopped short takes their cost.
        nested = np.minimum.accumulate(np.minimum.accumulate(costs, axis=0), axis=1)
        counts = [[parameters(fits.channels, rank, order) for order in self.orders] for rank in self.ranks]
        rows = fits.data.rows
        return np.where(np.isfinite(costs), rows * nested + np.log(rows) * np.array(counts), np.inf)
