"""The analysis of a record with identities: the derived channels are set apart, and the rest is judged."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.identities import Dependence, with_derived
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.factor import limits
from lowrank_gui.core.estimators.factor.structure import regressable
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.pipeline.stages import Analysis
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.identities import Identity
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.wording import panels as words
from lowrank_gui.core.wording.numbers import counted, listed


class DerivedAnalysis(Analysis):
    """``rest`` is the analysis of the independent channels, and ``means`` are those of the data's columns.

    The automatic rank is the one that the exact relations leave, and ``shared`` is that of the rest.
    """

    def __init__(
        self,
        series: Series,
        key: Hashable,
        cache: StageCache,
        progress: Progress,
        identities: Sequence[Dependence],
        rest: Analysis,
        means: Array,
    ) -> None:
        super().__init__(series, key, cache, progress)
        self._identities, self._rest, self._means = identities, rest, means
        self.reduced = rest.reduced or not regressable(series)
        self._whole = Analysis(series, key, cache, progress)

    @property
    def evidence(self) -> RankEvidence:
        return self.stage("rank with identities", self._evidence)

    def estimate(
        self, settings: Settings, brief: bool = False, rough: bool = False
    ) -> tuple[Estimate, tuple[int, ...] | None]:
        rank, rest = settings.rank or self.evidence.rank, self._rest.series
        if not self.reduced and (rank >= self.evidence.rank or settings.method != "joint"):
            return self._whole.estimate(settings, brief, rough)
        if rank > rest.channels:
            reason = (
                f"exact relations between the channels leave only {counted(rest.channels, 'noise source')}"
            )
            raise LowRankError(f"The rank cannot be {rank}: {reason}.", "rank", "rank-too-high")
        y1 = None if settings.method == "joint" or not settings.y1 else self._among_rest(settings.y1)
        estimate, y1 = self._rest.estimate(replace(settings, rank=rank, y1=y1), brief, rough)
        y1 = y1 and tuple(self.series.columns.index(rest.columns[k]) for k in y1)
        return self.stage(("with derived", estimate), lambda: self._widened(estimate, y1)), y1

    def _among_rest(self, y1: tuple[int, ...]) -> tuple[int, ...]:
        series, columns = self.series, self._rest.series.columns
        if derived := [series.names[k] for k in y1 if series.columns[k] not in columns]:
            message = f"In a panel, the two-step estimator takes no derived channel in y1: {listed(derived)}."
            raise LowRankError(message, "partition", "inadmissible")
        return tuple(columns.index(series.columns[k]) for k in y1)

    def _evidence(self) -> RankEvidence:
        rest, identities = self._rest.evidence, tuple(map(self._in_units, self._identities))
        whole = self._from_rest(rest) if self.reduced else self._whole.evidence
        independent = self._rest.series.channels
        # Where most channels follow from a few unrelated ones, those few are the shared sources.
        mixed = rest.rank == independent and len(identities) >= independent
        shared = whole.rank if mixed or whole.rank < rest.rank else rest.shared
        whole = replace(whole, identities=identities, shared=shared)
        if not shared or shared >= whole.rank:
            return whole
        if not self.reduced:
            exact = sum(identity.exact for identity in identities)
            lead = words.with_identities(whole.rank, len(identities), exact)
            if whole.rank == independent:
                whole = replace(whole, text=f"{lead} {words.of_the_others(independent, rest.text)}")
        counts = np.interp(whole.omega, rest.omega, rest.above_noise).round() if len(rest.above_noise) else ()
        return replace(whole, table=rest.table, noise=rest.noise, above_noise=np.array(counts, dtype=float))

    def _from_rest(self, rest: RankEvidence) -> RankEvidence:
        """The evidence without a regression on all channels. Each identity adds one small eigenvalue."""
        series, independent = self._rest.series, self._rest.series.channels
        errors = np.maximum(np.sort([identity.error for identity in self._identities])[::-1], 1e-17)
        exact = sum(identity.exact for identity in self._identities)
        related = rest.table is None and rest.verdict != "full"
        feasible = independent <= limits.MOST_FULL_RANK and series.samples >= 2 * independent + 6
        rank = independent if feasible and not related else rest.rank
        lead = words.with_identities(rank if rank == independent else 0, len(errors), exact)
        settled = exact == len(errors) and (rank == independent or rest.verdict == "exact")

        def padded(values: Array, tail: Array) -> Array:
            tails = np.broadcast_to(tail, (*values.shape[:-1], len(tail)))
            return np.asarray(-np.sort(-np.concatenate([values, tails], axis=-1), axis=-1))

        return replace(
            rest,
            rank=rank,
            verdict="exact" if settled else "near",
            clear=rest.clear or rank == independent,
            text=f"{lead} {words.of_the_others(independent, rest.text)}",
            eigenvalues=padded(rest.eigenvalues, np.maximum(errors**2, 1e-18)),
            singular_values=padded(rest.singular_values, errors),
            shares=padded(rest.shares, np.zeros(len(errors))),
        )

    def _in_units(self, identity: Dependence) -> Identity:
        series, terms = self.series, list(identity.terms)
        scale, means = series.scales[identity.channel], self._means[list(series.columns)]
        weights = identity.weights * scale / series.scales[terms]
        offset = float(means[identity.channel] + scale * identity.offset - weights @ means[terms])
        # The weights' errors, times the terms' distance from zero, would pass for an offset.
        error = max(identity.error, series.floor) * scale
        reach = 1.0 + 3.0 * np.abs(means[terms] / series.scales[terms]).sum() / np.sqrt(series.samples)
        return Identity(
            series.columns[identity.channel],
            tuple(series.columns[k] for k in terms),
            tuple(weights.tolist()),
            offset if abs(offset) > 2.0 * error * reach else 0.0,
            float(identity.error * scale),
            identity.exact,
        )

    def _widened(self, estimate: Estimate, y1: tuple[int, ...] | None) -> Estimate:
        """The estimate with rows for the derived channels. Their noise is that of their terms."""
        identities, independent = self._identities, self._rest.series.channels

        def rows(system: System) -> System:
            outputs = with_derived(np.hstack([system.C, system.D]), identities)
            return System(system.A, system.B, outputs[:, : system.order], outputs[:, system.order :])

        def levels(given: Array | None, errors: bool) -> Array:
            variances = np.zeros(independent) if given is None else given**2
            squares = [replace(identity, weights=identity.weights**2) for identity in identities]
            whole = with_derived(variances[:, None], squares)[:, 0]
            for identity in identities:
                whole[identity.channel] += identity.error**2 * (errors and not identity.exact)
            return np.asarray(np.sqrt(whole))

        full = estimate.spectral_factor.shape[1] == independent
        image = System.gain(np.eye(independent)) if full else estimate.image
        return replace(
            estimate,
            spectral_factor=rows(estimate.spectral_factor),
            exact=estimate.exact and all(identity.exact for identity in identities),
            y1=y1,
            relation=None,
            image=image and rows(image),
            bias_reference=None,
            noise=levels(estimate.noise, True),
            noise_error=levels(estimate.noise_error, False),
            perturbed=tuple(map(rows, estimate.perturbed)),
        )
