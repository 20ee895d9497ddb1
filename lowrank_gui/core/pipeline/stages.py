"""The stages of one identification. Each is cached by its inputs, so a change redoes only what follows."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.likelihood.stage import with_likelihood
from lowrank_gui.core.estimators.problem import Problem
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.progress import span
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.wording.numbers import counted, listed


class Analysis(Problem):
    """Runs an estimator on one record: the rank, a first estimate, then the likelihood stage."""

    reduced = False
    """Whether the channels are reduced to fewer first, so that no regression takes all of them."""

    def estimate(
        self, settings: Settings, brief: bool = False, rough: bool = False
    ) -> tuple[Estimate, tuple[int, ...] | None]:
        """The estimate, and the y1 that it depends on, if any. ``rough`` skips the likelihood stage."""
        entry, rank = estimator_named(settings.method), self._rank(settings)
        relevant = {name: value for name, value in settings.keywords().items() if name not in entry.ignores}
        settings = Settings(**relevant)
        first = import_module(entry.module).estimate(self, rank, settings, brief)
        if rough:
            return first, first.y1
        refine = entry.refines if settings.refine is None else settings.refine
        return self._finished(first, rank, replace(settings, y1=first.y1, refine=refine), brief), first.y1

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

    def _finished(self, estimate: Estimate, rank: int, settings: Settings, brief: bool) -> Estimate:
        if brief and estimate.exact and rank < self.series.channels:
            return estimate
        refining = bool(settings.refine)
        data, known = self.data(settings), None if self.reduced else self.assessment.fitted.get(rank)
        # The fit that decided the rank goes on, unless the order is bounded or chosen in another way.
        automatic = estimate.highest and settings.order is None and settings.criterion == "bic"
        if known and automatic and known.spectral_factor.order <= (settings.max_order or np.inf):
            estimate = replace(estimate, start=known.spectral_factor)
        key = ("likelihood", replace(settings, rank=rank, refine=refining and not estimate.exact))
        return self.stage(
            key,
            lambda: with_likelihood(
                estimate, data, self.series.rounding, refining, span(self.progress, 0.6, 0.95)
            ),
        )
