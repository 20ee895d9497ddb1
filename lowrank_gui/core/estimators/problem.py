"""What an estimator is given: a standardised record, and the cached stages that estimators share."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.rank.rules import Assessment, assess_rank, exact_rank
from lowrank_gui.core.estimators.variates import FirstEstimates, Subspace, horizons
from lowrank_gui.core.numerics.autoregression import Autoregression, pilot
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Settings

T = TypeVar("T")


class Problem:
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
        return self.assessment.evidence

    @property
    def assessment(self) -> Assessment:
        def first() -> FirstEstimates:
            return FirstEstimates(self.subspace(Settings())[0], self.table(Settings()), self.data(Settings()))

        progress = span(self.progress, 0.4, 0.6)
        return self.stage("rank", lambda: assess_rank(self.series, self.pilot, first, progress))

    @property
    def sources(self) -> int:
        """The exact rank. It is the number of channels when all of them carry noise."""
        return exact_rank(self.series, self.pilot)

    def table(self, settings: Settings) -> OrderTable:
        """The subspace estimate's criteria for every order."""
        subspace, lengths = self.subspace(settings)
        return self.stage(("table", lengths), lambda: subspace.table(self.sources))

    def data(self, settings: Settings) -> Autoregression:
        """The long autoregression, which stands for the record in the likelihood."""
        subspace, lengths = self.subspace(settings)
        return self.stage(("spectrum", lengths), subspace.long_autoregression)

    def subspace(self, settings: Settings) -> tuple[Subspace, Hashable]:
        """The usual horizons, or longer ones if they cannot give the orders that are asked for."""
        states = max(settings.order or 0, settings.max_order or 0)
        for needed in (0, states):
            past, future = horizons(self.series, self.pilot.lags, self.sources, needed)
            build = partial(Subspace.of, self.series, past, future, span(self.progress, 0.1, 0.4))
            subspace = self.stage(("subspace", past, future), build)
            if subspace.available >= states:
                break
        return subspace, (past, future)
