"""How many noise sources drive a record."""

from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.moments import completed
from lowrank_gui.core.numerics.sensor_noise import noise_floor, within_chance
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.tolerances import ROUNDING_EXCESS
from lowrank_gui.core.wording import rank as words

WIDE_GAP = 24.0
"""Decibels between neighbouring eigenvalues that settle the rank, whatever lies below them."""
FAIR_GAP = 10.0
"""Decibels that suffice when what lies below is white sensor noise, or rounding."""
_MOST_NOISE = 0.35
_MOST_VARIANCE = 0.995

Verdict = tuple[int, Literal["exact", "near", "full"], bool, str]


def exact_rank(series: Series, model: Autoregression) -> int:
    """The number of directions in which the past does not fix the present to round-off."""
    return int(np.sum(model.spreads > series.floor))


def assess_rank(series: Series, model: Autoregression, progress: Progress = silent) -> RankEvidence:
    """The rank with its evidence. The decision uses the autoregression, whose spectrum does not leak."""
    if not exact_rank(series, model):
        raise LowRankError(
            "The data are deterministic (pure tones, a polynomial trend or a repeating pattern): their past "
            "predicts them exactly, so there is no noise source to identify. Use random excitation.",
            code="deterministic",
        )
    spectrum = _Spectrum(series, model)
    rank, verdict, clear, text = _decide(spectrum, progress)
    if series.samples < 4 * series.channels:
        clear = False
        text = words.short_record(text, series.samples, series.channels)
    picture = welch(completed(series), progress=progress, starts=series.starts)
    eigenvalues = np.maximum(np.linalg.eigvalsh(picture.density)[:, ::-1], 1e-18)
    spreads = np.maximum(model.spreads, 1e-17)
    return RankEvidence(rank, verdict, clear, text, picture.omega, eigenvalues, spreads, spectrum.shares)


class _Spectrum:
    """The eigenvalues of the autoregression's spectrum, summarised over frequency."""

    def __init__(self, series: Series, model: Autoregression) -> None:
        self.series, self.model, self.channels = series, model, series.channels
        count = 16 if self.channels > 40 else int(np.clip(4 * model.lags, 32, 192))
        # The lowest cell is cut finer, because slow drifts keep their variance there.
        edges = np.geomspace(np.pi / max(series.samples, 2 * count), np.pi / count, 12)
        edges = np.concatenate([[0.0], edges, np.pi * np.arange(2, count + 1) / count])
        self.weights = np.diff(edges) / np.pi
        self.factor = model.factor((edges[1:] + edges[:-1]) / 2.0)
        self.even = self.factor[11 :: max(1, count // 48)]
        eigenvalues = self.eigenvalues(self.factor)
        self.shares = self.weights @ eigenvalues / np.sum(self.weights @ eigenvalues)
        self.gaps = -np.diff(self.weights @ (10.0 * np.log10(eigenvalues)))
        coherent = self.factor / np.maximum(np.linalg.norm(self.factor, axis=2, keepdims=True), 1e-150)
        self.coherence = self.weights @ (10.0 * np.log10(self.eigenvalues(coherent)))

    @staticmethod
    def eigenvalues(factor: Array) -> Array:
        return np.asarray(np.maximum(np.linalg.svd(factor, compute_uv=False), 1e-17) ** 2)

    def gap(self, rank: int) -> float:
        """Decibels from eigenvalue ``rank`` to the next, averaged over frequency."""
        return float(self.gaps[rank - 1])

    def rest(self, rank: int) -> float:
        return float(np.sum(self.shares[rank:]))

    def related(self, rank: int) -> bool:
        """Whether the small eigenvalues come from relations, and not from channels quiet in a band."""
        return bool(self.coherence[rank] < -3.0)

    def wide_gaps(self) -> list[int]:
        """The ranks that a gap alone would settle."""
        wide = (r for r in range(1, self.channels) if self.gap(r) >= WIDE_GAP and self.rest(r) < 0.02)
        return [rank for rank in wide if self.related(rank)]

    def few_sources(self, most: int) -> int:
        """How many eigenvalues hold nearly all the variance; 0 if that takes more than ``most``."""
        few = int(np.searchsorted(np.cumsum(self.shares), _MOST_VARIANCE)) + 1
        return few if few <= most and self.related(few) else 0

    def grounds(self, rank: int) -> words.Gap:
        return words.Gap(rank, self.gap(rank), self.rest(rank))

    def rounding_rank(self) -> int:
        """The rank once relations that hold to the rounding of the values are counted."""
        levels = np.hypot(self.series.rounding, 1e-6)
        excess = self.weights @ self.eigenvalues(self.factor / levels[:, None])
        rank = int(np.sum(excess > ROUNDING_EXCESS))
        clean = 0 < rank < self.channels and excess[rank - 1] > 10.0 * max(excess[rank], ROUNDING_EXCESS)
        return rank if clean and self.related(rank) else self.channels

    def white_below(self, rank: int) -> bool:
        """Whether this rank plus white sensor noise explains the spectrum, to within sampling error."""
        variances, misfit = noise_floor(self.even, rank)
        misfit /= max(1.0, (self.gap(rank) - FAIR_GAP) / 4.0)  # a wider gap allows more misfit
        return within_chance(misfit, self.channels - rank, self.model) and variances.max() < _MOST_NOISE


def _decide(spectrum: _Spectrum, progress: Progress) -> Verdict:
    channels = spectrum.channels
    exact, rounded = exact_rank(spectrum.series, spectrum.model), spectrum.rounding_rank()
    rank = min(exact, rounded)
    if rank == channels:
        return _decide_noisy(spectrum, progress)
    verdict: Literal["exact", "near"] = "exact" if rank == exact else "near"
    # A copied or derived column must not hide the structure of the measured ones.
    lower = [spectrum.grounds(wide) for wide in spectrum.wide_gaps() if wide < rank]
    return rank, verdict, not lower, words.relations(rank, exact, channels, lower[-1] if lower else None)


def _decide_noisy(spectrum: _Spectrum, progress: Progress) -> Verdict:
    channels, wide = spectrum.channels, spectrum.wide_gaps()
    ranks = [rank for rank in range(1, channels) if spectrum.related(rank)]
    plausible = [r for r in ranks if spectrum.gap(r) >= (FAIR_GAP if spectrum.rest(r) > 0.01 else 4.0)]
    white = None
    for rank in plausible[:6]:
        progress(0.5, "Testing for a noise floor")
        if spectrum.white_below(rank):
            white = rank
            break
    if white is not None and (spectrum.gap(white) >= FAIR_GAP or not wide):
        clear = spectrum.gap(white) >= FAIR_GAP
        return white, "near", clear, words.near(spectrum.grounds(white), white=True, weak=not clear)
    if wide:
        return wide[-1], "near", True, words.near(spectrum.grounds(wide[-1]))
    if few := spectrum.few_sources(channels // 2 if channels >= 5 else 0):
        shares = {k: 1.0 - spectrum.rest(k) for k in range(max(1, few - 1), few + 2)}
        return few, "near", False, words.few_sources(shares)
    closest = max(ranks, key=spectrum.gap, default=None)
    if closest is None or spectrum.gap(closest) < 6.0:
        return channels, "full", True, words.FULL
    return channels, "full", False, words.coherent(spectrum.grounds(closest))
