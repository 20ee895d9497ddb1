"""Neighbouring ranks compared as state-space models, by the criterion of Hannan and Quinn (1979).

A state-space model has far fewer parameters than a W that is free at each frequency. So it sees a weaker
source, and it cannot pass a last source off as noise so easily. BIC's heavier penalty would miss more
weak sources.
"""

import numpy as np

from lowrank_gui.core.estimators.likelihood.refine import NoisyFit
from lowrank_gui.core.estimators.rank.fits import RankFits, parameters, start_of
from lowrank_gui.core.estimators.variates import FirstEstimates
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.tolerances import MOST_TIED_NOISE, TIED_DEVIANCE

_CLOSE_STEPS = 2
"""At full rank the subspace estimate is already close to the maximum."""
_MORE_STATES = 5
_HOPELESS = 40 * TIED_DEVIANCE
"""A rank that is still this far behind with one more state is given no further ones."""


def compare_models(
    fits: RankFits, first: FirstEstimates, rank: int, progress: Progress, add_sources: bool = True
) -> tuple[int, int | None]:
    """The best rank from this one up, and a rival if there is a tie.

    Without ``add_sources``, this rank is compared with full rank only.
    """
    channels = fits.channels
    # The subspace table charges for a state at full rank, which is more than it costs at this one.
    refund = np.log(fits.data.rows) * (channels - rank) * np.array(first.table.orders[0])
    order = int(np.argmin(first.table.bic - refund))
    if not fits.small(rank + 1, order):
        return rank, channels if rank == channels - 1 else None
    rows = _Rows(fits, first, progress)
    fits.fit([start_of(fits.starts(rank), rank, order)])
    rival = None
    while True:
        # A search that stopped at a local maximum, or a missing state, can pass for a missing source.
        if not rows.holds(rank):
            rows.add_states(rank)
            rows.holds(rank)
        if rank == channels - 1 or not add_sources:
            break
        ahead, price = rows.lead(rank + 1, rank), rows.price(rank + 1, rank)
        if not rows.beats(rank + 1, rank):
            rival = rank + 1 if 2.0 * ahead + price > TIED_DEVIANCE else rival
            break
        rank, rival = rank + 1, rank if ahead < TIED_DEVIANCE else None
    if rows.lead(channels, rank) > TIED_DEVIANCE:
        return channels, None
    if rows.lead(channels, rank) < -TIED_DEVIANCE:
        return rank, rival
    # Without dynamics, or with this much noise, almost any process could be written with a lower rank.
    empty = not rows.order(rank) or 1.0 - fits.free(rank).explained.mean() > MOST_TIED_NOISE
    return (channels, rank) if empty else (rank, rival or channels)


class _Rows:
    """Each rank at the best of the orders that have been fitted."""

    def __init__(self, fits: RankFits, first: FirstEstimates, progress: Progress) -> None:
        self._fits, self._subspace, self._progress = fits, first.subspace, progress
        self._penalty = 2.0 * float(np.log(np.log(max(fits.data.rows, 100))))

    def best(self, rank: int) -> NoisyFit:
        return min(self._fits.row(rank), key=self._criterion)

    def order(self, rank: int) -> int:
        return self.best(rank).spectral_factor.order

    def lead(self, higher: int, lower: int) -> float:
        """How far the higher rank is ahead."""
        return self._criterion(self.best(lower)) - self._criterion(self.best(higher))

    def beats(self, higher: int, lower: int) -> bool:
        """Whether it is ahead, and gains more than a tie however few parameters it adds."""
        return self.lead(higher, lower) > max(TIED_DEVIANCE - self.price(higher, lower), 0.0)

    def price(self, higher: int, lower: int) -> float:
        """The penalty on the parameters that the higher rank adds."""
        order = self.order(lower)
        return self._penalty * (self._count(higher, order) - self._count(lower, order))

    def holds(self, rank: int) -> bool:
        """Whether no higher rank is ahead at this one's best order, after a restart from the next rank."""
        self._progress(0.7, "Weighing each rank")
        fits, fit, order = self._fits, self.best(rank), self.order(rank)
        if (fits.channels, order) not in fits.models:
            fits.fit([start_of(self._subspace, fits.channels, order)], steps=_CLOSE_STEPS)
        if (rank + 1, order) not in fits.models:
            fits.fit([fits.grown(fit)], fit.variances)

        def ahead() -> bool:
            return not (self.beats(rank + 1, rank) or self.beats(fits.channels, rank))

        if not ahead():
            fits.fit([start_of(fits.starts(rank, self.best(rank + 1)), rank, order)])
        return ahead()

    def add_states(self, rank: int) -> None:
        """Raise the order until two more states have gained nothing."""
        fits, first = self._fits, self.order(rank)
        starts = fits.starts(rank)
        for order in range(first + 1, min(first + _MORE_STATES, starts.available) + 1):
            self._progress(0.8, "Weighing each rank")
            fits.fit([start_of(starts, rank, order)])
            if order >= self.order(rank) + 2 or self.lead(fits.channels, rank) > _HOPELESS:
                break

    def _count(self, rank: int, order: int) -> int:
        """A lower rank with noise is a case of full rank, so it never has more free parameters."""
        channels = self._fits.channels
        return min(parameters(channels, rank, order), parameters(channels, channels, order))

    def _criterion(self, fit: NoisyFit) -> float:
        W = fit.spectral_factor
        return self._fits.data.rows * fit.cost + self._penalty * self._count(W.shape[1], W.order)
