"""The analysis of a record whose signal is one tone, with its harmonics.

A tone is one source, seen at different phases. Three or more channels are also constant combinations of
two, its sine and cosine. That relation needs no dynamics, of which a tone says nothing, so it is preferred.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series, standardise
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.time_base.tones import dominant_tone
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.numerics.moments import completed
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.pipeline.stages import Analysis
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import LEAST_NOISE, OFF_PLANE_SHARE, PERTURBATION_STEP
from lowrank_gui.core.wording.findings.time_base import tone_rank_text

_MOST_CHANNELS = 64
_HIGHEST_ORDER = 12
"""Enough for the tone, its modulation and two harmonics. More states only fit faint lines, slowly."""
_BLOCKS = 8


class ToneStructure(NamedTuple):
    """The principal axes of the channels. ``planar`` says that two of them hold the tone."""

    axes: Array
    planar: bool


def tone_structure(series: Series) -> ToneStructure | None:
    """None unless a tone is the signal."""
    if not 2 <= series.channels <= _MOST_CHANNELS or (tone := dominant_tone(series)) is None:
        return None
    rows = _complete_rows(series)
    if len(rows) < 4 * series.channels + 2 * _BLOCKS:
        return None
    _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
    left = 1.0 - np.cumsum(sizes**2) / np.sum(sizes**2)
    allowed = 1.5 * (1.0 - tone.share) + OFF_PLANE_SHARE
    return ToneStructure(axes.T, series.channels > 2 and bool(left[0] > allowed >= left[1]))


def _complete_rows(series: Series) -> Array:
    return np.asarray(series.values[~np.isnan(series.values).any(axis=1)])


class ToneAnalysis(Analysis):
    """Rank 2 with a constant H where the channels lie in a plane, and otherwise rank 1."""

    def __init__(
        self, series: Series, key: Hashable, cache: StageCache, progress: Progress, structure: ToneStructure
    ) -> None:
        super().__init__(series, key, cache, progress)
        self._axes, self._planar = structure
        self._usual = Analysis(series, key, cache, progress)

    @property
    def evidence(self) -> RankEvidence:
        if self.sources < self.series.channels:
            return self._usual.evidence  # exact relations settle the rank
        return self.stage("tone rank", self._tone_evidence)

    def estimate(
        self, settings: Settings, brief: bool = False, rough: bool = False
    ) -> tuple[Estimate, tuple[int, ...] | None]:
        rank, noisy = settings.rank or self.evidence.rank, self.sources == self.series.channels
        if not (rank == 2 and self._planar and noisy and settings.method == "joint"):
            # The likelihood's grid cannot resolve a line, so refining would cost H its accuracy there.
            choices = replace(settings, rank=rank, refine=bool(settings.refine))
            first, y1 = self._usual.estimate(choices, brief, rough)
            return self.stage(("unrefined", first), lambda: replace(first, refinable=False)), y1
        highest = settings.max_order or max(_HIGHEST_ORDER, settings.order or 0)
        choices = Settings(2, order=settings.order, max_order=highest, criterion=settings.criterion)
        return self.stage(("tone plane", choices), lambda: self._plane_estimate(choices)), None

    def _tone_evidence(self) -> RankEvidence:
        picture = welch(completed(self.series), starts=self.series.starts)
        eigenvalues = np.maximum(np.linalg.eigvalsh(picture.density)[:, ::-1], 1e-18)
        rank, powers = 1, eigenvalues.mean(axis=0)
        if self._planar:
            rank, powers = 2, np.mean((_complete_rows(self.series) @ self._axes) ** 2, axis=0)
        shares = powers / powers.sum()
        text = tone_rank_text(self._planar, float(shares[:rank].sum()))
        return RankEvidence(
            rank, "near", True, text, picture.omega, eigenvalues, np.sqrt(powers), shares, rank
        )

    def _plane_estimate(self, choices: Settings) -> Estimate:
        series, plane, rows = self.series, self._axes[:, :2], _complete_rows(self.series)
        pair = standardise(completed(series) @ plane, ("sine", "cosine"), series.starts)
        inner = Analysis(pair, (self._key, "plane"), self._cache, self.progress).estimate(choices)[0]
        loadings, W = plane * pair.scales, inner.spectral_factor
        # What leaves the plane is far from white, so its tilt's error comes from the scatter between blocks.
        across = self._axes[:, 2:]
        tilts = [np.linalg.lstsq(part @ plane, part @ across)[0] for part in np.array_split(rows, _BLOCKS)]
        step = PERTURBATION_STEP / np.sqrt(_BLOCKS * (_BLOCKS - 1))
        tilted = [loadings + step * across @ tilt.T * pair.scales for tilt in tilts - np.mean(tilts, axis=0)]
        level = max(float(np.sqrt(np.mean((rows @ across) ** 2))), LEAST_NOISE**2)
        return Estimate(
            W.scaled(loadings),
            inner.tables,
            exact=False,
            image=System.gain(loadings),
            noise=np.full(series.channels, level),
            noise_error=np.full(series.channels, np.nan),
            perturbed=(*(copy.scaled(loadings) for copy in inner.perturbed), *map(W.scaled, tilted)),
        )
