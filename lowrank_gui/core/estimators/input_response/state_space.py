"""F_u in state space: for high orders, and for several inputs, where a common denominator is wasteful.

The high-order ARX model's predictors give the state x (predictor-based subspace identification; Chiuso,
2007), and ``[x(t + 1); y(t)]`` is regressed on ``[x(t); u(t)]``. That state also describes the
disturbance, so it is reduced by balanced truncation. Gauss–Newton steps on the weighted cost then restore
the exact relation at the most promising orders.
"""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.estimators.input_response.cost import FrequencyWeightedCost, real_rows, solve
from lowrank_gui.core.estimators.input_response.fraction import Fraction
from lowrank_gui.core.estimators.input_response.high_order_arx import HighOrderArx, InputOutputData
from lowrank_gui.core.estimators.input_response.newton import (
    SOFT,
    degrees_of_freedom,
    jacobian,
    refine_realisation,
    reflect_poles,
    step_work,
)
from lowrank_gui.core.lti.perturbation import perturb
from lowrank_gui.core.lti.reduction import balance
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.orders import OrderTable, criteria
from lowrank_gui.core.settings import Criterion

_ORDERS = (*range(1, 17), *range(18, 41, 2), *range(44, 81, 4), 90, 100, 110, 120)
_STEP_WORK = 4e9
_SEARCH_WORK = 2e10


@dataclass(frozen=True, eq=False)
class Realisation:
    system: System
    deviance: float

    @property
    def parameters(self) -> int:
        return degrees_of_freedom(self.system.order, self.system.shape)


class PredictorStates:
    """The long model's state, most informative component first, at t and at t + 1."""

    def __init__(self, record: InputOutputData, long: HighOrderArx) -> None:
        lags, outputs = long.lags, record.outputs
        past = np.concatenate([-long.a[1:], long.b[1:]], axis=2)
        blocks = np.zeros((lags, outputs, lags, past.shape[2]))
        for ahead in range(lags):
            blocks[ahead, :, : lags - ahead] = past[ahead:].transpose(1, 0, 2)
        predictors = blocks.reshape(lags * outputs, -1)
        before, after = record.at(range(1, lags + 1)), record.at(range(lags))
        _, values, right = np.linalg.svd(before @ predictors.T, full_matrices=False)
        kept = values > max(1e-3, 1e-13 * values[0])
        to_state = predictors.T @ (right[kept].T / values[kept])
        self._now, self._next = before @ to_state, after @ to_state
        self._record = record
        self.count = int(kept.sum())

    def system(self, order: int) -> System:
        """Regress [x(t+1); y(t)] on [x(t); u(t)]."""
        regressors = np.hstack([self._now[:, :order], self._record.u(0)])
        wanted = np.hstack([self._next[:, :order], self._record.y(0)])
        theta = self._record.regress(wanted, regressors).T
        A, B, C, D = (
            theta[:order, :order],
            theta[:order, order:],
            theta[order:, :order],
            theta[order:, order:],
        )
        return System(A, B, C, D)


def choose_realisation(
    cost: FrequencyWeightedCost,
    states: PredictorStates,
    fraction: Fraction,
    order: int | None,
    criterion: Criterion,
    progress: Progress,
) -> tuple[Realisation, OrderTable]:
    """The best realisation, or the one of the given order. ``fraction`` is a further starting point."""
    search = _Search(cost, criterion, progress)
    search.offer(_static(cost))
    for candidate in sorted({*_ORDERS, min(states.count, _ORDERS[-1]), order or 1} - {0}):
        wanted = candidate <= (order or 0) or search.could_win(candidate)
        if candidate <= states.count and wanted:
            search.offer(states.system(candidate))
    for source in (fraction.system(), search.best().system):
        search.offer_truncations(source)
    search.polish_promising(
        fraction.orders[0], max(fraction.orders[0], fraction.orders[1] + min(fraction.delays))
    )
    if order is not None:
        order = max(candidate for candidate in search.fits if candidate <= order)
        search.polish(order)
    best = search.best() if order is None else search.fits[order]
    return best, replace(search.table(), chosen=(best.system.order,))


def perturbed_realisations(cost: FrequencyWeightedCost, system: System, step: float) -> tuple[System, ...]:
    """The system moved ``step`` standard deviations along each independent direction, if affordable."""
    if step_work(cost, system.order) > 4 * _STEP_WORK:
        return ()
    directions = cost.directions(jacobian(cost, system))
    return tuple(perturb(system, step * change, through_direct=False) for change in directions)


class _Search:
    """The best realisation found so far at each order."""

    def __init__(self, cost: FrequencyWeightedCost, criterion: Criterion, progress: Progress) -> None:
        self.cost, self.progress = cost, progress
        self.penalty = np.log(cost.samples) if criterion == "bic" else 2.0
        self.fits: dict[int, Realisation] = {}
        self.starts: dict[int, tuple[float, System]] = {}
        self.soft = cost.softened(SOFT)
        self.work = 0.0

    def score(self, fit: Realisation) -> float:
        return fit.deviance + self.penalty * fit.parameters

    def best(self) -> Realisation:
        return min(self.fits.values(), key=self.score)

    def could_win(self, order: int) -> bool:
        """Whether a perfect fit of this order would come near the best, so that it is worth trying."""
        return bool(self.penalty * degrees_of_freedom(order - 3, self.cost.shape) < self.score(self.best()))

    def offer(self, system: System) -> None:
        self.progress(min(0.4, len(self.fits) / 100) + min(0.6, self.work / _SEARCH_WORK), "Reducing Fᵤ")
        system = reflect_poles(self.cost, system)
        response, order = system.response(self.cost.omega), system.order
        fit = Realisation(system, self.cost.deviance(response))
        if order not in self.fits or fit.deviance < self.fits[order].deviance:
            self.fits[order] = fit
        nearness = self.soft.deviance(response)
        if order not in self.starts or nearness < self.starts[order][0]:
            self.starts[order] = nearness, system

    def offer_truncations(self, system: System) -> None:
        balanced = balance(system)
        for order in (*(n for n in _ORDERS if n < balanced.order), balanced.order):
            A, B, C = balanced.A[:order, :order], balanced.B[:order], balanced.C[:, :order]
            self.offer(System(A, B, C, balanced.D))

    def polish_promising(self, *likely: int) -> None:
        """Polish the best and the ``likely`` orders, then neighbours, within the work limit."""

        def promise(order: int) -> float:
            return self.starts[order][0] + self.penalty * degrees_of_freedom(order, self.cost.shape)

        done = {0}
        waiting = [min(self.starts, key=promise), *(order for order in likely if order in self.starts)]
        while waiting and self.work < _SEARCH_WORK:
            if (order := waiting.pop(0)) not in done:
                done.add(order)
                self.polish(order)
            if not waiting:
                best = self.best().system
                below = [n for n in sorted(self.fits) if n < best.order][-2:]
                above = [n for n in sorted(self.fits) if n > best.order][:1]
                waiting = [n for n in (best.order, *below[::-1], *above) if n not in done]
                if set(below) - done:
                    self.offer_truncations(best)

    def polish(self, order: int) -> None:
        if order and step_work(self.cost, order) <= _STEP_WORK:
            self.offer(refine_realisation(self.cost, self.starts[order][1], self._charge))

    def _charge(self, work: float) -> None:
        self.work += work
        self.progress(0.4 + min(0.6, self.work / _SEARCH_WORK), "Refining Fᵤ")

    def table(self) -> OrderTable:
        fits = [self.fits[order] for order in sorted(self.fits)]
        deviance, parameters = np.array([(fit.deviance, fit.parameters) for fit in fits]).T
        bic, aic = criteria(deviance, parameters, self.cost.samples)
        return OrderTable("input_orders", ("states",), (tuple(sorted(self.fits)),), bic, aic)


def _static(cost: FrequencyWeightedCost) -> System:
    gains = cost.entry_gains.reshape(cost.value.size, -1)
    wanted = real_rows((cost.value @ cost.root)[..., None])[:, 0]
    return System.gain(solve(real_rows(gains), wanted).reshape(cost.shape))
