"""The statistics behind each chart of a study."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.simulation.montecarlo.results import StudyResult, padded

ENVELOPE = (5.0, 95.0)
"""The percentiles that bound a Bode envelope."""


@dataclass(frozen=True, eq=False)
class BoxSummary:
    """Tukey's box: the whiskers end at the last values within 1.5 box lengths, and the rest are outliers."""

    low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float
    outliers: Array

    @staticmethod
    def of(values: Array) -> "BoxSummary | None":
        values = values[np.isfinite(values)]
        if not len(values):
            return None
        lower, median, upper = np.percentile(values, (25, 50, 75)).tolist()
        reach = 1.5 * (upper - lower)
        inside = (values >= lower - reach) & (values <= upper + reach)
        return BoxSummary(
            float(values[inside].min()), lower, median, upper, float(values[inside].max()), values[~inside]
        )


@dataclass(frozen=True, eq=False)
class CoefficientTable:
    """The coefficients a1, a2, …, b0, b1, … of (b0 + b1 z⁻¹ + …) / (1 + a1 z⁻¹ + …).

    ``truth`` is (k,) and ``values`` is (runs, k) for each estimator. ``other_degrees`` counts the fits
    whose degrees are not the truth's. A coefficient that the truth and three quarters of the runs lack
    would have no box, and is left out.
    """

    names: tuple[str, ...]
    truth: Array
    values: dict[str, Array]
    other_degrees: int


@dataclass(frozen=True, eq=False)
class ResponseSpread:
    """The mean estimate (128,) and the percentiles around it (2, 128), as gains and phases in radians.

    Phases are measured from the true phase, so that no run is a whole turn away from the others.
    """

    gain: Array
    gain_limits: Array
    phase: Array
    phase_limits: Array


def coefficient_table(
    result: StudyResult, block: str, entry: tuple[int, int], samples: int
) -> CoefficientTable:
    i, j = entry
    truth = result.true_features(block).polynomials[i][j]
    found = {
        estimator.name: [
            features.polynomials[i][j] for features in result.features(block, estimator.name, samples)
        ]
        for estimator in result.study.estimators
    }
    lengths = [np.array([(len(num), len(den)) for num, den in pairs]) for pairs in found.values() if pairs]
    true_lengths = np.array([len(part) for part in truth])
    usual = [np.percentile(each, 75, axis=0, method="higher") for each in lengths]
    above, below = np.max([true_lengths, *usual], axis=0).tolist()

    def table(pairs: list[tuple[Array, Array]]) -> Array:
        numerators, denominators = (
            padded((num for num, _ in pairs), above),
            padded((den for _, den in pairs), below),
        )
        return np.hstack([denominators[:, 1:below], numerators[:, :above]])

    names = (*(f"a{k}" for k in range(1, below)), *(f"b{k}" for k in range(above)))
    others = sum(int(np.any(each != true_lengths, axis=1).sum()) for each in lengths)
    return CoefficientTable(
        names, table([truth])[0], {name: table(pairs) for name, pairs in found.items()}, others
    )


def envelope(responses: Array, truth: Array) -> ResponseSpread:
    """From the responses (runs, 128) of one entry and its true response (128,)."""
    mean = responses.mean(axis=0)
    back = np.exp(-1j * np.angle(truth))
    return ResponseSpread(
        np.abs(mean),
        np.percentile(np.abs(responses), ENVELOPE, axis=0),
        np.unwrap(np.angle(mean * back)),
        np.percentile(np.unwrap(np.angle(responses * back), axis=1), ENVELOPE, axis=0),
    )
