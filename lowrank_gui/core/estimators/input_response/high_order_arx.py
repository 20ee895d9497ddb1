"""A high-order ARX model A(z) y = B(z) u + ε (Ljung, 1999), from which every low-order F_u is derived.

Σ^(-1/2) A(z) whitens the disturbance W e. Where the data obey an exact relation, Σ is floored, so
those directions get a weight so large that they act as constraints.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.numerics.autoregression import best_length, whitened_regression
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.numerics.moments import lagged_series, most_lags
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.tolerances import FLOOR

_MOST_LAGS = 80
_MOST_COLUMNS = 900
_FACTOR_WORK = 2e10
_SAMPLES_PER_COLUMN = 4


class InputOutputData(Lagged):
    """The lags of standardised outputs y (N, c) and inputs u (N, k), in that order."""

    def __init__(self, factor: Array, outputs: int, inputs: int, rows: int) -> None:
        super().__init__(factor, outputs + inputs, rows, FLOOR / 100)
        self.outputs, self.inputs = outputs, inputs

    def y(self, *lags: int) -> Array:
        return self.at(lags, range(self.outputs))

    def u(self, *lags: int) -> Array:
        return self.at(lags, range(self.outputs, self.channels))

    def only(self, output: int) -> "InputOutputData":
        """The record of one output and all the inputs."""
        part = copy(self)
        part._columns = self._columns[:, :, [output, *range(self.outputs, self.channels)]]
        part.outputs, part.channels = 1, 1 + self.inputs
        return part


@dataclass(frozen=True, eq=False)
class HighOrderArx:
    """``a`` is (lags + 1, c, c) and ``b`` is (lags + 1, c, k), both multiplied by Σ^(-1/2).

    ``spread`` (c,) is the residual deviation that each row was divided by, and ``delays`` the number
    of leading coefficients of each input that the data cannot tell from zero.
    """

    a: Array
    b: Array
    spread: Array
    delays: tuple[int, ...]

    @property
    def lags(self) -> int:
        return len(self.a) - 1

    @property
    def exact(self) -> bool:
        return bool(self.spread.min() < 100 * FLOOR)


def stack_lags(both: Series, outputs: int, progress: Progress) -> InputOutputData:
    """Factorise as many lags as the record affords. Its first ``outputs`` channels are y, the others u."""
    width = both.channels
    samples = int(np.sum(~np.isnan(both.values))) // width if both.gapped else both.samples
    possible = (samples - 2 * width - 2) // (2 * width + 1)
    if possible < 1:
        raise LowRankError(
            f"{samples} samples are too few to fit Fᵤ to {width} channels: at least {4 * width + 3} are "
            "needed. Use more samples or fewer channels.",
            code="too-few-samples",
        )
    columns = min(_MOST_COLUMNS, samples / _SAMPLES_PER_COLUMN, np.sqrt(_FACTOR_WORK / samples))
    lags = int(min(_MOST_LAGS, 1.3 * np.sqrt(samples), max(columns / width, 6), possible))
    lagged = lagged_series(both, lags if both.unbroken else min(lags, most_lags(both)), progress)
    return InputOutputData(lagged.at(range(lagged.lags, -1, -1)), outputs, width - outputs, lagged.rows)


def fit_high_order_arx(record: InputOutputData, progress: Progress) -> HighOrderArx:
    """Least squares at half as many lags again as AIC asks for, since a short A(z) biases F_u."""
    c, k, rows = record.outputs, record.inputs, record.rows

    def penalty(regressors: int, sources: int) -> float:
        return 2 * regressors * sources * rows / (rows - regressors - c)

    best = best_length(record, record.y(0), record.u(0), FLOOR, penalty, progress, "Fitting a long ARX model")
    lags = min(record.lags, int(1.5 * best) + 2)
    basis, root = record.basis(np.hstack([record.u(0), record.at(range(1, lags + 1))]))
    theta, whitener, spread = whitened_regression(record.y(0), basis, root, rows)
    past = theta[k:].reshape(lags, c + k, c).transpose(0, 2, 1)
    a = np.concatenate([whitener[None], -past[:, :, :c]])
    b = np.concatenate([theta[:k].T[None], past[:, :, c:]])
    rows_of_input = (j + (c + k) * np.arange(lags + 1) for j in range(k))
    delays = tuple(_delay(theta[rows], root[rows], record.rows) for rows in rows_of_input)
    return HighOrderArx(a, b, spread, delays)


def _delay(coefficients: Array, root: Array, samples: int) -> int:
    """How many leading rows of whitened ``coefficients`` (lags + 1, c) pass for zero, by Wald's test.

    ``root @ root.T / samples`` is their covariance.
    """
    upper = triangle(np.vstack([root.T, FLOOR * np.eye(len(root))]))
    evidence = samples * np.sum(np.linalg.solve(upper.T, coefficients) ** 2, axis=1)
    gain = np.concatenate([[0.0], np.cumsum(2.0 * coefficients.shape[1] - evidence)])
    delay = int(np.argmax(gain))
    # An input with no effect at any lag is given no delay.
    return delay if delay < len(coefficients) - 1 else 0
