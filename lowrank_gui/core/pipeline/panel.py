"""The analysis of a panel by the factor estimator."""

from collections.abc import Hashable
from dataclasses import replace

from lowrank_gui.core.data.series import Series, check_length
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.factor import limits
from lowrank_gui.core.estimators.factor.candidates import Candidates
from lowrank_gui.core.estimators.factor.components import most_factors
from lowrank_gui.core.estimators.factor.estimator import factor_estimate
from lowrank_gui.core.estimators.factor.evidence import panel_evidence
from lowrank_gui.core.estimators.factor.full_rank import full_rank_estimate
from lowrank_gui.core.estimators.factor.structure import FactorStructure, regressable
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.pipeline.stages import Analysis
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.settings import Settings


class PanelAnalysis(Analysis):
    """The joint estimate of a low rank is the factor model. Other choices regress on all channels."""

    reduced = True

    def __init__(
        self, series: Series, key: Hashable, cache: StageCache, progress: Progress, structure: FactorStructure
    ) -> None:
        super().__init__(series, key, cache, progress)
        self._structure, self._most = structure, most_factors(series.samples, series.channels)

    @property
    def evidence(self) -> RankEvidence:
        count, floor, progress = self._structure.count, self._structure.floor, span(self.progress, 0.2, 0.5)
        return self.stage(
            "panel rank", lambda: panel_evidence(self.series, self._candidates(), count, floor, progress)
        )

    def estimate(
        self, settings: Settings, brief: bool = False, rough: bool = False
    ) -> tuple[Estimate, tuple[int, ...] | None]:
        series, rank, joint = self.series, settings.rank or self.evidence.rank, settings.method == "joint"
        small = series.channels <= limits.MOST_FULL_RANK
        full = rank == series.channels and small and not regressable(series)
        if not joint or not (rank <= self._most or full):
            self._check_regression(rank, joint)
            return super().estimate(replace(settings, rank=rank), brief, rough)
        sources = (self.evidence.shared or 0) if full else rank
        candidates = self._candidates(sources, max(settings.order or 0, settings.max_order or 0))
        fit, progress = full_rank_estimate if full else factor_estimate, span(self.progress, 0.5, 0.95)
        refining = full or settings.refine is not False
        key = ("panel", rank, settings.order, settings.max_order, settings.criterion, refining)
        return self.stage(key, lambda: fit(series, candidates, sources, settings, progress)), None

    def _candidates(self, sources: int = 0, states: int = 0) -> Candidates:
        """The usual ones, or others if those cannot give so many sources or states."""
        components = self._structure.components
        sources = max(sources, components.factors, self._structure.count.count)
        usual = self.stage(("candidates", sources), lambda: Candidates(components, sources))
        if not states or states <= usual.subspace().available:
            return usual
        return self.stage(("candidates", sources, states), lambda: Candidates(components, sources, states))

    def _check_regression(self, rank: int, joint: bool) -> None:
        """Refuse a choice that needs a regression on all channels, if they are too many for one."""
        series = self.series
        try:
            check_length(series)
            if series.channels <= limits.MOST_FULL_RANK:
                return
        except LowRankError:
            pass
        size = f"{series.channels:,} channels of {series.samples:,} samples"
        if joint:
            message = f"The rank cannot be {rank}: {size} can show at most {self._most} shared sources."
            raise LowRankError(message, "rank", "rank-too-high")
        raise LowRankError(
            f"The two-step estimator cannot take {size}: it needs twice as many samples as channels, and at "
            f"most {limits.MOST_FULL_RANK} channels. Use the joint estimator.",
            "orders",
            "too-large",
        )
