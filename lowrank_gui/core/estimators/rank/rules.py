"""The rank of a record: from relations that are exact or hold to rounding, or else by weighing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.likelihood.refine import NoisyFit
from lowrank_gui.core.estimators.rank.fits import RankFits
from lowrank_gui.core.estimators.rank.sizes import Sizes
from lowrank_gui.core.estimators.rank.table import rank_table
from lowrank_gui.core.estimators.rank.weighing import Weighed, weigh
from lowrank_gui.core.estimators.variates import FirstEstimates
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.factor_analysis import Spectrum
from lowrank_gui.core.numerics.moments import completed
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.tolerances import ABOVE_NOISE, ROUNDING_EXCESS
from lowrank_gui.core.wording import rank as words


@dataclass(frozen=True, eq=False)
class Assessment:
    """The evidence, and the best model of each rank that was fitted on the way, for the estimator."""

    evidence: RankEvidence
    fitted: dict[int, NoisyFit]


def exact_rank(series: Series, model: Autoregression) -> int:
    """The number of directions in which the past does not fix the present to round-off."""
    return int(np.sum(model.spreads > series.floor))


def assess_rank(
    series: Series, pilot: Autoregression, first: Callable[[], FirstEstimates], progress: Progress = silent
) -> Assessment:
    """The rank with its evidence. The decision uses autoregressions, whose spectra do not leak.

    ``first`` is called only if no relation is exact.
    """
    if not (exact := exact_rank(series, pilot)):
        raise LowRankError(
            "The data are deterministic (pure tones, a polynomial trend or a repeating pattern): their past "
            "predicts them exactly, so there is no noise source to identify. Use random excitation.",
            code="deterministic",
        )
    spectrum, channels = Spectrum(pilot), series.channels
    picture = welch(completed(series), progress=progress, starts=series.starts)
    eigenvalues = np.maximum(np.linalg.eigvalsh(picture.density)[:, ::-1], 1e-18)
    powers, spreads = spectrum.weights @ spectrum.eigenvalues, np.maximum(pilot.spreads, 1e-17)
    evidence = RankEvidence(
        channels,
        "full",
        True,
        words.ONE_CHANNEL,
        picture.omega,
        eigenvalues,
        spreads,
        powers / powers.sum(),
        0,
    )
    fitted: dict[int, NoisyFit] = {}
    levels = spectrum.whitened(np.hypot(series.rounding, 1e-6)[None] ** 2)
    if (rank := min(exact, _rounding_rank(spectrum, levels))) < channels:
        counts = np.minimum(np.sum(levels > ROUNDING_EXCESS, axis=1), rank)[spectrum.at(picture.omega)]
        evidence = _related(replace(evidence, above_noise=counts.astype(float)), Sizes(spectrum), rank, exact)
    elif channels > 1:
        fits = RankFits.of(first())
        evidence = _noisy(evidence, fits, weigh(fits, first(), progress), first(), series.columns)
        fitted = {rank: fits.best(rank) for rank, _ in fits.models if rank < channels}
    if series.samples < 4 * channels:
        text = words.short_record(evidence.text, series.samples, channels)
        evidence = replace(evidence, clear=False, text=text)
    return Assessment(evidence, fitted)


def _rounding_rank(spectrum: Spectrum, levels: Array) -> int:
    """The rank once relations that hold to rounding are counted. ``levels`` are in units of the rounding."""
    excess = spectrum.weights @ levels
    rank = int(np.sum(excess > ROUNDING_EXCESS))
    clean = 0 < rank < spectrum.channels and excess[rank - 1] > 10.0 * max(excess[rank], ROUNDING_EXCESS)
    return rank if clean and Sizes(spectrum).related[rank - 1] else spectrum.channels


def _related(evidence: RankEvidence, sizes: Sizes, rank: int, exact: int) -> RankEvidence:
    """Exact relations settle the rank, but a copied channel must not hide the structure of the others."""
    lower = max(filter(sizes.wide, range(1, rank)), key=sizes.gap, default=None)
    also = None if lower is None else (lower, sizes.gap(lower))
    text = words.relations(rank, exact, len(evidence.shares), also)
    verdict: Literal["exact", "near"] = "exact" if rank == exact else "near"
    return replace(evidence, rank=rank, verdict=verdict, clear=not lower, text=text, shared=lower or rank)


def _noisy(
    evidence: RankEvidence, fits: RankFits, weighed: Weighed, first: FirstEstimates, columns: tuple[int, ...]
) -> RankEvidence:
    rank, channels, fit, spectrum = weighed.rank, fits.channels, weighed.fit, fits.spectrum
    order = fits.best(rank).spectral_factor.order if fits.row(rank) else first.table.best()[0]
    table = rank_table(fits, rank, fit.rank if fit else 1, order, columns)
    if fit is None:
        return replace(evidence, text=words.UNRELATED, table=table, above_noise=np.zeros(len(evidence.omega)))
    # Sampling error spreads the eigenvalues of noise up to this edge (Marchenko and Pastur, 1967).
    edge = (1.0 + np.sqrt(channels * (2 * fits.data.lags + 1) / fits.data.rows)) ** 2
    counts = np.sum(spectrum.whitened(fit.noise.spectra(spectrum.omega)) > ABOVE_NOISE * edge, axis=1)
    grounds = words.Grounds(fit.rank, fits.sizes.gap(fit.rank), float(fit.explained.mean()), weighed.noise)
    if rank == channels:
        text = words.full(grounds, weighed.clear, tied=weighed.rival is not None)
    else:
        text = words.near(rank, grounds, channels, weighed.clear, weighed.rival, rank - weighed.shared)
    return replace(
        evidence,
        rank=rank,
        verdict="full" if rank == channels else "near",
        clear=weighed.clear,
        text=text,
        shared=weighed.shared,
        table=table,
        above_noise=counts[spectrum.at(evidence.omega)].astype(float),
        noise=weighed.noise,
    )
