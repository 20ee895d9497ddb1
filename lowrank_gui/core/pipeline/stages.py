"""The stages of one identification. Each is cached by its inputs, so a change redoes only what follows."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from lowrank_gui.core.data.recording import counted, listed
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.estimate import Estimate, too_low
from lowrank_gui.core.estimators.likelihood.stage import with_likelihood
from lowrank_gui.core.estimators.rank.rules import assess_rank, exact_rank
from lowrank_gui.core.estimators.subspace.estimator import subspace_estimate
from lowrank_gui.core.estimators.subspace.variates import Subspace, horizons
from lowrank_gui.core.estimators.two_step.estimator import two_step_estimate
from lowrank_gui.core.numerics.autoregression import Autoregression, pilot
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.partitions import assess, rank_partitions
from lowrank_gui.core.settings import Settings

T = TypeVar("T")


class Analysis:
    """One standardised record. Channel indexes here count only the channels that vary."""

    def __init__(self, series: Series, key: Hashable, cache: StageCache, progress: Progress) -> None:
        self.series, self.progress = series, progress
        self._key, self._cache = key, cache

    def stage(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self._cache.get((self._key, key), compute)

    @property
    def pilot(self) -> Autoregression:
        return self.stage("pilot", lambda: pilot(self.series, span(self.progress, 0.0, 0.1)))

    @property
    def evidence(self) -> RankEvidence:
        return self.stage("rank", lambda: assess_rank(self.series, self.pilot, span(self.progress, 0.1, 0.2)))

    @property
    def sources(self) -> int:
        """The exact rank. It is the number of channels when all of them carry noise."""
        return exact_rank(self.series, self.pilot)

    def estimate(self, settings: Settings, brief: bool = False) -> tuple[Estimate, tuple[int, ...] | None]:
        """The finished estimate, and the y1 that it is tied to: the joint estimator needs none."""
        rank = self._rank(settings)
        if settings.method == "joint":
            settings = replace(settings, y1=None, h_orders=None, g_orders=None)
            return self._finished(self._joint(rank, settings), rank, settings, brief), None
        guide = self._joint(rank, Settings())
        model = Model.of(guide.spectral_factor, names=self.series.names)
        y1 = settings.y1 or rank_partitions(model, span(self.progress, 0.4, 0.4))[0].y1
        if not (partition := assess(model, y1)).admissible:
            raise LowRankError(partition.text, "partition", "inadmissible")
        relation = None if partition.causal else model.with_partition(y1).block("H")
        advance = 0 if relation is None else relation.advance
        progress = span(self.progress, 0.4, 0.6)
        first = two_step_estimate(
            self.series, y1, advance, self.pilot.lags, settings, brief, self.stage, progress
        )
        first = replace(
            first, bias_reference=guide.spectral_factor if guide.exact and settings.g_orders is None else None
        )
        if guide.exact and not first.exact:
            advice = "Use (q, r) = ({}, {}) or more.".format(*first.tables["H"].best())
            first = replace(first, findings=(*first.findings, too_low("these orders of H are", advice)))
        return self._finished(first, rank, replace(settings, y1=y1, order=None), brief), y1

    def _rank(self, settings: Settings) -> int:
        automatic = self.evidence.rank
        if settings.rank is None or settings.rank <= self.sources:
            return settings.rank or automatic
        series, sources = self.series, counted(self.sources, "noise source")
        reason = f"only {counted(series.channels, 'channel')} vary"
        if self.sources < series.channels:
            reason = f"exact relations between the channels leave only {sources}"
        if settings.y1 is None:
            raise LowRankError(f"The rank cannot be {settings.rank}: {reason}.", "rank", "rank-too-high")
        names = listed([series.names[k] for k in settings.y1])
        message = f"{names} cannot all be in y1, which must have full rank: {reason}."
        raise LowRankError(message, "partition", "inadmissible")

    def _subspace(self, states: int) -> tuple[Subspace, Hashable]:
        """The usual horizons, or longer ones if they cannot give this many states."""
        for needed in (0, states):
            past, future = horizons(self.series, self.pilot.lags, self.sources, needed)
            build = partial(Subspace.of, self.series, past, future, span(self.progress, 0.2, 0.4))
            subspace = self.stage(("subspace", past, future), build)
            if subspace.available >= states:
                break
        return subspace, (past, future)

    def _joint(self, rank: int, settings: Settings) -> Estimate:
        subspace, lengths = self._subspace(max(settings.order or 0, settings.max_order or 0))
        table = self.stage(("table", lengths), lambda: subspace.table(self.sources))
        choices = (settings.order, settings.max_order, settings.criterion)
        return self.stage(
            ("joint", rank, choices), lambda: subspace_estimate(subspace, table, rank, self.sources, settings)
        )

    def _finished(self, estimate: Estimate, rank: int, settings: Settings, brief: bool) -> Estimate:
        if brief and estimate.exact and rank < self.series.channels:
            return estimate
        refining = settings.method == "joint" if settings.refine is None else bool(settings.refine)
        subspace, lengths = self._subspace(max(settings.order or 0, settings.max_order or 0))
        data = self.stage(("spectrum", lengths), subspace.long_autoregression)
        key = ("likelihood", replace(settings, rank=rank, refine=refining and not estimate.exact))
        return self.stage(
            key,
            lambda: with_likelihood(
                estimate, data, self.series.rounding, refining, span(self.progress, 0.6, 0.95)
            ),
        )
