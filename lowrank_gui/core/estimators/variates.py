"""Canonical variate analysis (Akaike, 1975; Larimore, 1990), the subspace method of the joint estimator.

The state x is the part of the past that is most correlated with the future. Regression on it gives
``x(t + 1) = A x(t) + B e(t)`` and ``y(t) = C x(t) + D e(t)``.
"""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import Autoregression, autoregression
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.numerics.moments import lagged_series, most_lags
from lowrank_gui.core.progress import Progress, check_cancelled, silent, span
from lowrank_gui.core.results.orders import OrderTable, criteria
from lowrank_gui.core.tolerances import LEAST_NOISE, ROUNDING_SLACK

MOST_STATES = 120
_PAST_COLUMNS, _FUTURE_COLUMNS = 600, 360


def horizons(series: Series, pilot_lags: int, sources: int, states: int = 0) -> tuple[int, int]:
    """How many past and future samples to stack, so that ``states`` states can be found.

    ``sources`` is the number of new directions that each lag brings.
    """
    channels = series.channels
    most = most_lags(series)
    needed = min(most, -(-states // sources) + 1)
    wanted = min(most, max(pilot_lags + pilot_lags // 2 + 1, -(-8 // sources) + 1))
    past = max(needed, min(wanted, max(2, _PAST_COLUMNS // channels), most))
    if sources < channels:  # an exact relation needs all its lags, whatever they cost
        return max(past, pilot_lags), max(past, pilot_lags)
    return past, max(needed, min(past, max(2, _FUTURE_COLUMNS // channels)))


@dataclass(frozen=True, eq=False)
class Subspace:
    """The canonical variates of the past, in the order of their correlation with the future.

    The first n are the state of the model of order n. Those whose correlation is 1 are the states of H.
    """

    lagged: Lagged
    past: int
    states: Array
    next_states: Array
    present: Array
    _outputs: Array
    _unexplained: Array

    @staticmethod
    def from_lags(lagged: Lagged, future: int, progress: Progress = silent) -> "Subspace":
        """The latest ``future`` lags are the future, and the others the past."""
        past = lagged.lags + 1 - future
        progress(0.6, "Correlating past and future")
        basis, weights = lagged.basis(lagged.at(range(future + past - 1, future - 1, -1)))
        progress(0.75, "Correlating past and future")
        ahead, _ = lagged.basis(lagged.at(range(future)))
        progress(0.85, "Correlating past and future")
        directions = _closest_directions(basis, ahead)[:, :MOST_STATES]
        states, present = basis @ directions, lagged.at([future - 1])
        next_states = lagged.at(range(future + past - 2, future - 2, -1)) @ (weights @ directions)
        outputs = states.T @ present
        unexplained = triangle(present - states @ outputs)
        return Subspace(lagged, past, states, next_states, present, outputs, unexplained)

    @staticmethod
    def of(series: Series, past: int, future: int, progress: Progress = silent) -> "Subspace":
        lagged = lagged_series(series, past + future - 1, span(progress, 0.0, 0.6))
        return Subspace.from_lags(lagged, future, progress)

    @property
    def samples(self) -> int:
        return self.lagged.rows + self.lagged.lags

    @property
    def available(self) -> int:
        """The highest order that these horizons allow."""
        return int(self.states.shape[1])

    def spreads(self, order: int) -> Array:
        """The singular values of the one-step prediction error at this order."""
        check_cancelled()
        return self.lagged.spreads(np.vstack([self._outputs[order:], self._unexplained]))

    def table(self, sources: int) -> OrderTable:
        """The criteria for every available order, when the innovation has ``sources`` non-zero directions."""
        orders = np.arange(self.available + 1)
        spreads = np.maximum([self.spreads(order) for order in orders.tolist()], self.floor(sources))
        deviance = 2.0 * self.lagged.rows * np.log(spreads).sum(axis=1)
        bic, aic = criteria(deviance, 2.0 * sources * orders, self.lagged.rows)
        return OrderTable("order", ("order",), (tuple(orders.tolist()),), bic, aic)

    def floor(self, sources: int) -> float:
        """The prediction error that counts as none: round-off, as the state computation has magnified it."""
        least = self.spreads(self.available)[sources:].max(initial=0.0)
        return max(self.lagged.floor, min(30.0 * float(least), 1e-7))

    def relation_order(self, rank: int, sources: int) -> int | None:
        """The lowest order that holds the relation, if that is exact or spoilt only by rounding."""
        least = self.spreads(self.available)[rank:].max(initial=0.0)
        if least > LEAST_NOISE:
            return None
        enough = max(self.floor(sources), ROUNDING_SLACK * least)
        return next(n for n in range(self.available + 1) if self.spreads(n)[rank:].max(initial=0.0) <= enough)

    def innovation_form(self, order: int) -> System:
        """Regress ``[x(t + 1); y(t)]`` on ``x(t)``. The inputs are the residual's axes, largest first."""
        states = self.states[:, :order]
        dynamics, outputs = self.next_states[:, :order].T @ states, self._outputs[:order].T
        sources, spreads, directions = np.linalg.svd(self.present - states @ outputs.T, full_matrices=False)
        forcing = self.next_states[:, :order].T @ sources * (spreads > self.lagged.floor)
        return System(dynamics, forcing, outputs, directions.T * spreads)

    def long_autoregression(self) -> Autoregression:
        """An autoregression on the whole past horizon, whose spectrum replaces the periodogram."""
        return autoregression(self.lagged, self.past)


@dataclass(frozen=True, eq=False)
class FirstEstimates:
    """The subspace, its criteria for every order, and the long autoregression on its past."""

    subspace: Subspace
    table: OrderTable
    data: Autoregression


def _closest_directions(past: Array, future: Array) -> Array:
    """The combinations of one orthonormal basis that lie closest to the span of another, closest first."""
    overlap = past.T @ future
    if (
        min(overlap.shape) > 2 * MOST_STATES
    ):  # Only the large cosines are used, and their squares lose nothing.
        squares, vectors = np.linalg.eigh(overlap @ overlap.T)
        directions, cosines = vectors[:, ::-1], np.sqrt(np.abs(squares[::-1]))
    else:
        directions, cosines, _ = np.linalg.svd(overlap, full_matrices=False)
    # Smooth signals have many cosines within round-off of 1. Their sines still tell them apart.
    close = directions[:, cosines > 0.99]
    if close.shape[1] > 1:
        apart = past @ close - future @ (overlap.T @ close)
        directions[:, : close.shape[1]] = close @ np.linalg.svd(apart, full_matrices=False)[2][::-1].T
    return np.asarray(directions)
