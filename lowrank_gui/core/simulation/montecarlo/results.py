"""The trials of a study, and their comparison with the truth."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.simulation.montecarlo.study import Study
from lowrank_gui.core.simulation.montecarlo.trials import Choice, Features, Trial, features_of

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model


@dataclass(frozen=True, eq=False)
class StudyResult:
    """The trials so far, in the order of their runs.

    Where a method takes ``estimator`` and ``samples``, the defaults are the study's first of each.
    """

    study: Study
    truth: Model
    trials: tuple[Trial, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Monte Carlo of {self.study.design.name}: {len(self.trials)} fits, {len(self.failures)} failed>"
        )

    def adding(self, trials: Iterable[Trial]) -> StudyResult:
        ordered = sorted(
            [*self.trials, *trials], key=lambda trial: (trial.run, trial.samples, trial.estimator)
        )
        return replace(self, trials=tuple(ordered))

    @property
    def failures(self) -> tuple[Trial, ...]:
        """The trials that gave no model. Each has ``estimator``, ``samples``, ``run`` and ``failure``."""
        return tuple(trial for trial in self.trials if trial.failure)

    def select(self, estimator: str | None = None, samples: int | None = None) -> list[Trial]:
        names, lengths = [each.name for each in self.study.estimators], self.study.lengths
        key = (names[0] if estimator is None else estimator, lengths[0] if samples is None else samples)
        if key[0] not in names or key[1] not in lengths:
            raise LowRankError(f"The study has the estimators {names} and N in {list(lengths)}, not {key}.")
        return [trial for trial in self.trials if (trial.estimator, trial.samples) == key]

    def true_features(self, block: str) -> Features:
        features = features_of(self.truth, block)
        if features is None:
            raise LowRankError(f"This design has no block {block}.", "model")
        return features

    def features(
        self, block: str, estimator: str | None = None, samples: int | None = None
    ) -> list[Features]:
        """The block's features, for each run that gave it."""
        found = (trial.features(block) for trial in self.select(estimator, samples))
        return [features for features in found if features is not None]

    def errors(self, block: str = "W", estimator: str | None = None, samples: int | None = None) -> Array:
        """‖estimate − truth‖ / ‖truth‖ of the frequency response, for each run. NaN where a run failed.

        A block that is truly zero has the absolute, root-mean-square error instead.
        """
        truth = self.true_features(block).response
        size = np.linalg.norm(truth)
        scale = size if size > 1e-9 else np.sqrt(truth.size)
        found = [trial.features(block) for trial in self.select(estimator, samples)]
        return np.array([np.nan if f is None else np.linalg.norm(f.response - truth) / scale for f in found])

    def coefficients(
        self,
        block: str,
        entry: tuple[int, int] = (0, 0),
        estimator: str | None = None,
        samples: int | None = None,
    ) -> tuple[Array, Array]:
        """Numerators and denominators of one entry, (runs that gave the block, degree + 1) each.

        They are in powers of z⁻¹, padded with zeros to the longest of the runs and the truth.
        """
        i, j = entry
        found = [self.true_features(block), *self.features(block, estimator, samples)]
        numerators, denominators = zip(*(features.polynomials[i][j] for features in found), strict=True)
        return padded(numerators)[1:], padded(denominators)[1:]

    def choices(self, estimator: str | None = None, samples: int | None = None) -> dict[str, Counter[Choice]]:
        """How often each order and phase verdict came out, and each rank if the study finds it."""
        counts: dict[str, Counter[Choice]] = {}
        for trial in self.select(estimator, samples):
            for title, choice in trial.choices.items():
                counts.setdefault(title, Counter())[choice] += 1
        return counts


def padded(polynomials: Iterable[Array], length: int = 0) -> Array:
    """One row for each polynomial, filled up with zeros to the longest, and at least to ``length``."""
    rows = list(polynomials)
    table = np.zeros((len(rows), max([length, *map(len, rows)])))
    for row, polynomial in zip(table, rows, strict=True):
        row[: len(polynomial)] = polynomial
    return table
