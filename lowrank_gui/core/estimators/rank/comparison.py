"""Neighbouring ranks compared as state-space models, by the criterion of Hannan and Quinn (1979).

A state-space model has far fewer parameters than a W that is free at each frequency. So it sees a weaker
source, and it cannot pass a last source off as noise so easily. BIC's heavier penalty would miss one
more source in twenty at 5 dB.
"""

import numpy as np

from lowrank_gui.core.estimators.likelihood.refine import NoisyFit
from lowrank_gui.core.estimators.rank.fits import RankFits, start_of
from lowrank_gui.core.estimators.variates import FirstEstimates
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.tolerances import MOST_TIED_NOISE, TIED_DEVIANCE

_CLOSE_STEPS = 3
"""At full rank the subspace estimate is already close to the maximum."""
_HOPELESS = 40
"""A rank that loses to full rank by this many ties is not tried with another state."""


def compare_models(
    fits: RankFits, first: FirstEstimates, rank: int, progress: Progress, add_sources: bool = True
) -> tuple[int, int | None]:
    """The best rank from this one up, and a rival if there is a tie.

    Without ``add_sources``, this rank is compared with full rank only.
    """
    channels, rows, subspace = fits.channels, fits.data.rows, first.subspace
    # The subspace table charges for a state at full rank, which is more than it costs at this one.
    refund = np.log(rows) * (channels - rank) * np.array(first.table.orders[0])
    order = int(np.argmin(first.table.bic - refund))
    if not fits.small(rank + 1, order):
        return rank, channels if rank == channels - 1 else None
    penalty, denoised = 2.0 * np.log(np.log(max(rows, 100))), fits.starts(rank)

    def lead(higher: NoisyFit, lower: NoisyFit) -> float:
        """How far the higher rank is ahead. It holds the other, so it never has fewer parameters."""
        return min(fits.criterion(lower, penalty) - fits.criterion(higher, penalty), fall(higher, lower))

    def fall(higher: NoisyFit, lower: NoisyFit) -> float:
        return rows * (lower.cost - higher.cost)

    def both_at(order: int) -> tuple[NoisyFit, NoisyFit]:
        progress(0.7, "Weighing each rank")
        low = fits.fit([start_of(denoised, rank, order)])
        return low, fits.fit([start_of(subspace, channels, order)], steps=_CLOSE_STEPS)

    fit, full = both_at(order)
    if 0.0 < lead(full, fit) < _HOPELESS * TIED_DEVIANCE:
        # A search that has stopped short, or lacks a state, must not pass for a missing source.
        again, (longer, longer_full) = fits.fit([fit.spectral_factor], fit.variances), both_at(order + 1)
        fit = min(again, longer, key=lambda one: fits.criterion(one, penalty))
        full = min(full, longer_full, key=lambda one: fits.criterion(one, penalty))
    rival = None
    while add_sources and rank < channels - 1:
        progress(0.9, "Weighing each rank")
        higher = fits.fit([fits.grown(fit)], fit.variances)
        if lead(higher, fit) > 0.0:  # its search may only have got further, which the lower rank can share
            again = fits.fit([fits.shrunk(higher)], higher.variances)
            fit = min(fit, again, key=lambda one: fits.criterion(one, penalty))
        ahead, gain = lead(higher, fit), fall(higher, fit)
        if ahead <= 0.0 or gain < TIED_DEVIANCE:
            rival = rank + 1 if gain > TIED_DEVIANCE - ahead else rival
            break
        rank, fit, rival = rank + 1, higher, rank if ahead < TIED_DEVIANCE else None
    if lead(full, fit) > TIED_DEVIANCE:
        return channels, None
    if lead(full, fit) < -TIED_DEVIANCE / 2.0:
        return rank, rival
    # Without dynamics, or with this much noise, almost any process could be written with a lower rank.
    empty = not fit.spectral_factor.order or 1.0 - fits.free(rank).explained.mean() > MOST_TIED_NOISE
    return (channels, rank) if empty else (rank, rival or channels)
