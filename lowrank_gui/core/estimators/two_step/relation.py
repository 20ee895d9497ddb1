"""The first step of Cao, Picci and Lindquist: ``H = A⁻¹B`` by least squares on ``A(z) y2 = B(z) y1``."""

from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.orders import OrderTable, criteria
from lowrank_gui.core.tolerances import EXACT_SLACK, LEAST_NOISE, ROUNDING_SLACK


class RelationFit:
    """``y2(t) = −Σ₁^q A_k y2(t − k) + Σ₀^r B_k y1(t + advance − k)``, for every q and r up to ``most``.

    Nothing is run through H, so it may be unstable. ``lagged`` needs ``most + advance`` lags.
    """

    def __init__(self, lagged: Lagged, y1: tuple[int, ...], y2: tuple[int, ...], advance: int) -> None:
        self.lagged, self.y1, self.y2, self.advance = lagged, y1, y2, advance
        self.most = lagged.lags - advance
        self.target = lagged.at([advance], y2)

    @cached_property
    def least_error(self) -> float:
        """The spread of the equation error at the highest orders."""
        return self._solve(self.most, self.most)[1]

    def _solve(self, q: int, r: int) -> tuple[Array, float]:
        regressors = np.hstack([self._own_past(q), self.lagged.at(range(r + 1), self.y1)])
        weights = self.lagged.regress(self.target, regressors)
        return weights, float(self.lagged.spreads(self.target - regressors @ weights)[0])

    def _own_past(self, q: int) -> Array:
        return self.lagged.at(range(self.advance + 1, self.advance + q + 1), self.y2)

    def table(self, progress: Progress = silent) -> OrderTable:
        """The criteria for each (q, r)."""
        lagged, orders = self.lagged, np.arange(self.most + 1)
        spreads = np.empty((len(orders), len(orders), len(self.y2)))
        for q in range(self.most + 1):
            progress(q / len(orders), "Fitting H")
            groups = [self._own_past(q), *(lagged.at([r], self.y1) for r in range(self.most + 1))]
            _, *residuals = (residual for residual, _ in lagged.nested(self.target, groups))
            spreads[q] = lagged.spreads(np.array(residuals))
        # Every large enough order fits an exact relation. Without a floor, round-off would pick one.
        least = spreads[-1, -1]
        floor = np.maximum(lagged.floor, ROUNDING_SLACK * least * (least < LEAST_NOISE))
        deviance = 2.0 * lagged.rows * np.log(np.maximum(spreads, floor)).sum(axis=2)
        m, p = len(self.y1), len(self.y2)
        bic, aic = criteria(deviance, p * (p * orders[:, None] + m * (orders + 1)), lagged.rows)
        return OrderTable("h_orders", ("q", "r"), (tuple(orders.tolist()),) * 2, bic, aic)

    def fit(self, q: int, r: int) -> tuple[System, bool]:
        """A minimal H, and whether it leaves only round-off.

        The whole matrix fraction is fitted and then reduced, because a fit by rows would repeat the poles.
        """
        m, p = len(self.y1), len(self.y2)
        weights, spread = self._solve(q, r)
        exact = spread <= EXACT_SLACK * self.lagged.floor
        below = np.concatenate([np.eye(p)[None], -weights[: q * p].reshape(q, p, p).transpose(0, 2, 1)])
        causal = from_fraction(below, weights[q * p :].reshape(r + 1, m, p).transpose(0, 2, 1))
        return minimal(System(causal.A, causal.B, causal.C, causal.D, self.advance), scale=1.0), bool(exact)
