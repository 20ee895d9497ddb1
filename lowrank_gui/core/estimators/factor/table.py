"""The table of a panel's ranks, which is fitted when it is first read."""

from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.factor.candidates import CHEAP_ORDER, Candidates
from lowrank_gui.core.results.evidence import RankTable

_BELOW, _ABOVE = 3, 2


class PanelTable(RankTable):
    """The ranks near the chosen one at the order that the factors need, and its neighbouring orders."""

    _series: Series
    _candidates: Candidates
    _shared: int

    def __init__(self, series: Series, candidates: Candidates, shared: int) -> None:
        best = candidates.orders.best()[0]
        reach = int(best <= CHEAP_ORDER)
        below, above = (_BELOW, _ABOVE) if reach else (1, 1)
        self.__dict__.update(
            ranks=tuple(range(max(1, shared - below), min(shared + above, candidates.most_sources) + 1)),
            orders=tuple(range(max(0, best - reach), min(best + reach, candidates.subspace().available) + 1)),
            columns=series.columns,
            refined=True,
            _series=series,
            _candidates=candidates,
            _shared=shared,
        )

    def __repr__(self) -> str:
        return f"RankTable(ranks={self.ranks}, orders={self.orders})"

    def share(self, rank: int) -> float | None:
        return float(self._candidates.fit(rank).explained.mean()) if rank in self.ranks else None

    @cached_property
    def explained(self) -> Array:
        return np.array([self._candidates.fit(rank).explained for rank in self.ranks])

    @cached_property
    def bic(self) -> Array:
        bic = np.full((len(self.ranks), len(self.orders)), np.inf)
        for row, rank in enumerate(self.ranks):
            for order in self.orders if rank == self._shared else self._candidates.orders.best():
                bic[row, self.orders.index(order)] = self._candidates.fit(rank, order).bic(self._series)
        return bic
