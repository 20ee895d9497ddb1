"""The statistics behind each chart of a study."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.montecarlo.results import StudyResult, padded

ENVELOPE = (5.0, 95.0)
"""The percentiles that bound a Bode envelope."""


@dataclass(frozen=True, eq=False)
class Box:
    """Tukey's box: the whiskers end at the last values within 1.5 box lengths, and the rest are outliers."""

    low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float
    outliers: Array

    @staticmethod
    def of(values: Array) -> "Box | None":
        values = values[np.isfinite(values)]
        if not len(values):
            return None
        lower, median, upper = np.percentile(values, (25, 50, 75)).tolist()
        reach = 1.5 * (upper - lower)
        inside = (values >= lower - reach) & (values <= upper + reach)
        return Box(
            float(values[inside].min()), lower, median, upper, float(values[inside].max()), values[~inside]
        )


@dataclass(frozen=True, eq=False)
class CoefficientTable:
    """The coefficients a1, a2, …, b0, b1, … of (b0 + b1 z⁻¹ + …) / (1 + a1 z⁻¹ + …).

    ``truth`` is (k,) and ``values`` is (runs, k) for each estimator. ``mixed`` says that some run has
    other degrees than the truth.
    """

    names: tuple[str, ...]
    truth: Array
    values: dict[str, Array]
    mixed: bool


@dataclass(frozen=True, eq=False)
class Envelope:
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
    degrees = {(len(num), len(den)) for pairs in ([truth], *found.values()) for num, den in pairs}
    above, below = (max(lengths) for lengths in zip(*degrees, strict=True))

    def table(pairs: list[tuple[Array, Array]]) -> Array:
        denominators = padded((den for _, den in pairs), below)
        return np.hstack([denominators[:, 1:], padded((num for num, _ in pairs), above)])

    names = (*(f"a{k}" for k in range(1, below)), *(f"b{k}" for k in range(above)))
    values = {name: table(pairs) for name, pairs in found.items()}
    return CoefficientTable(names, table([truth])[0], values, mixed=len(degrees) > 1)


def envelope(responses: Array, truth: Array) -> Envelope:
    """From the responses (runs, 128) of one entry and its true response (128,)."""
    mean = responses.mean(axis=0)
    back = np.exp(-1j * np.angle(truth))
    return Envelope(
        np.abs(mean),
        np.percentile(np.abs(responses), ENVELOPE, axis=0),
        np.unwrap(np.angle(mean * back)),
        np.percentile(np.unwrap(np.angle(responses * back), axis=1), ENVELOPE, axis=0),
    )
