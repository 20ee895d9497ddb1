"""The rule for the rank of noisy data: a source counts if it is both significant and large enough.

The criterion gives the number of significant sources. A lower rank is a candidate too if what it leaves
lies ``NEGLIGIBLE_DECIBELS`` below its last source. The candidate before the widest gap wins, and one whose
remainder is explained by sensor noise has that many decibels added to its gap.
"""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.rank.comparison import compare_models
from lowrank_gui.core.estimators.rank.fits import RankFits
from lowrank_gui.core.estimators.variates import FirstEstimates
from lowrank_gui.core.numerics.factor_analysis import FactorFit
from lowrank_gui.core.numerics.sensor_noise import chance_limit
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.evidence import NoiseKind
from lowrank_gui.core.tolerances import (
    FREE_DYNAMICS_PENALTY,
    NEGLIGIBLE_DECIBELS,
    NOISE_MISFIT_DEVIATIONS,
    NOTABLE_DECIBELS,
    QUIET_NOISE,
)

_MOST_WEIGHED = 12
"""The highest rank that is fitted with noise. A higher one can still be chosen by its size."""


@dataclass(frozen=True, eq=False)
class Weighed:
    """The chosen rank, and the fit of sources and noise that goes with it or comes nearest."""

    rank: int
    clear: bool
    shared: int
    fit: FactorFit | None
    """None for unrelated channels."""
    noise: NoiseKind = "none"
    rival: int | None = None
    """Another rank that the data support about as well."""


def weigh(fits: RankFits, first: FirstEstimates, progress: Progress) -> Weighed:
    """Apply the rule to two or more channels."""
    channels, sizes, alone = fits.channels, fits.sizes, _unrelated(fits)
    widest = max(range(1, channels), key=sizes.gap)
    if alone.sum() >= channels - 1 and not sizes.wide(widest):
        return Weighed(channels, True, 0, None)

    def merit(rank: int) -> float:
        explains = rank < channels and fits.with_noise(rank)[1] != "unexplained"
        return sizes.gap(rank) + NEGLIGIBLE_DECIBELS * explains

    def may_hide_source(rank: int) -> bool:
        """A weak source can pass for coloured noise, and then white noise explains what it leaves."""
        if sizes.gap(rank + 1) < NOTABLE_DECIBELS:
            return False
        return fits.with_noise(rank)[1] == "coloured" and fits.with_noise(rank + 1)[1] == "white"

    rank, rival = widest, None
    # The criterion takes the time, so it is left out where it could change neither the rank nor the doubt.
    unbeaten = NEGLIGIBLE_DECIBELS + max(map(sizes.gap, range(widest + 1, channels + 1)))
    settled = sizes.wide(widest) or (sizes.gap(widest) >= NEGLIGIBLE_DECIBELS and widest < channels - 1)
    if not settled or merit(widest) < unbeaten or may_hide_source(widest):
        rank, rival = _by_criterion(fits, first, progress)
        if rival and rival > rank and sizes.gap(rank) >= NEGLIGIBLE_DECIBELS:
            rival = None  # a source that is neither significant nor large
        lower = max(sizes.sufficient(rank), key=sizes.gap, default=None)
        if lower and merit(lower) > merit(rank) and not (rank == lower + 1 and may_hide_source(lower)):
            rank, rival = lower, None if fits.with_noise(lower)[1] == "unexplained" else rank
    shared = rank if rank < channels else rival or widest
    fit, noise = fits.with_noise(shared)
    if rank == channels:
        return Weighed(rank, sizes.gap(widest) < NOTABLE_DECIBELS and not rival, shared, fit, noise, rival)
    clear = sizes.wide(rank) or (noise != "unexplained" and rival is None)
    return _with_own_sources(Weighed(rank, clear, shared, fit, noise, None if clear else rival), fit, alone)


def _by_criterion(fits: RankFits, first: FirstEstimates, progress: Progress) -> tuple[int, int | None]:
    """The number of significant sources, and a rival if there is a tie.

    W is first left free at every frequency, which is quick and needs no order. State-space models then
    check the rank that this gives.
    """
    channels = fits.channels
    rank, least = channels, 0.0
    for candidate in range(1, min(channels, _MOST_WEIGHED + 1)):
        progress(0.5, "Weighing each rank")
        saved = FREE_DYNAMICS_PENALTY * (fits.data.lags + 0.5) * (channels - candidate) ** 2
        if -saved >= least:
            break
        fit = fits.with_noise(candidate)[0]
        score = fits.free_rows * fit.misfit + np.log(fits.data.rows) * fit.noise.shapes.size - saved
        if score < least:
            rank, least = candidate, score
    if rank == channels:
        return rank, None
    if not fits.with_noise(rank)[0].noise.terms:
        return compare_models(fits, first, rank, progress)
    # Among few channels, one more source with white noise can look like coloured noise.
    white = fits.with_noise(rank + 1)[1] == "white"
    if white and compare_models(fits, first, rank + 1, progress, add_sources=False) == (rank + 1, None):
        return rank + 1, rank
    return rank, None


def _unrelated(fits: RankFits) -> Array:
    """Which channels are independent of all the others, to within sampling error."""
    limit = chance_limit((2 * fits.data.lags + 1) * (fits.channels - 1), NOISE_MISFIT_DEVIATIONS)
    return np.asarray(fits.free_rows * fits.spectrum.dependence <= limit)


def _with_own_sources(weighed: Weighed, fit: FactorFit, alone: Array) -> Weighed:
    """Count an unrelated channel in the rank but not among the shared sources, unless all are noisy."""
    modelled = int(np.sum(alone & (fit.explained > 0.5)))
    quiet = not alone.all() and fit.explained[~alone].mean() > 1.0 - QUIET_NOISE
    rank = min(weighed.rank + (int(alone.sum()) - modelled) * int(quiet), len(alone) - 1)
    return replace(weighed, rank=rank, shared=max(weighed.shared - modelled, 1))
