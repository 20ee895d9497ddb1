"""F_u in state space: for high orders, and for several inputs, where a common denominator is wasteful.

The long model's predictors give the state (predictor-based subspace identification). That state
also carries the disturbance, so balanced truncation offers lower orders, and Gauss–Newton steps on
the weighted cost bring the most promising ones back onto the exact relation.
"""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.inputs.fraction import Fraction
from lowrank_gui.core.inputs.long_model import LongModel, Record
from lowrank_gui.core.inputs.target import Target, real_rows, solve
from lowrank_gui.core.lti.reduction import gramian_root
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.orders import OrderTable, criteria
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Criterion
from lowrank_gui.core.stable_poles import reflect_matrix

_ORDERS = (*range(1, 17), *range(18, 41, 2), *range(44, 81, 4), 90, 100, 110, 120)
_STEP_WORK = 4e9
_SEARCH_WORK = 2e10
_ITERATIONS = 12
_SOFT = 1e-2
"""Far from the exact relation, its weight is held to 100 times the lightest, so that steps can be long."""


@dataclass(frozen=True, eq=False)
class Realisation:
    system: System
    deviance: float

    @property
    def parameters(self) -> int:
        return _parameters(self.system.order, self.system.shape)


class PredictorStates:
    """The long model's state, most informative component first, at t and at t + 1."""

    def __init__(self, record: Record, long: LongModel) -> None:
        lags, outputs = long.lags, record.outputs
        past = np.concatenate([-long.a[1:], long.b[1:]], axis=2)
        predictors = np.zeros((lags, outputs, lags, past.shape[2]))
        for ahead in range(lags):
            predictors[ahead, :, : lags - ahead] = past[ahead:].transpose(1, 0, 2)
        predictors = predictors.reshape(lags * outputs, -1)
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
        return System(reflect_matrix(A), B, C, D)


def choose_realisation(
    target: Target,
    states: PredictorStates,
    rival: Fraction,
    order: int | None,
    criterion: Criterion,
    progress: Progress,
) -> tuple[Realisation, OrderTable]:
    """The best realisation, or the one of the given order. ``rival`` is a further starting point."""
    search = _Search(target, criterion, progress)
    search.offer(_static(target))
    for candidate in sorted({*_ORDERS, min(states.count, _ORDERS[-1]), order or 1} - {0}):
        wanted = candidate <= (order or 0) or search.could_win(candidate)
        if candidate <= states.count and wanted:
            search.offer(states.system(candidate))
    for source in (rival.system(), search.best().system):
        search.offer_truncations(source)
    search.polish_promising(rival.orders[0], max(rival.orders[0], rival.orders[1] + min(rival.delays)))
    if order is not None:
        order = max(candidate for candidate in search.fits if candidate <= order)
        search.polish(order)
    best = search.best() if order is None else search.fits[order]
    return best, replace(search.table(), chosen=(best.system.order,))


def moved_realisations(target: Target, system: System, step: float) -> tuple[System, ...]:
    """The system moved ``step`` standard deviations along each independent direction, if affordable."""
    if _step_work(target, system.order) > 4 * _STEP_WORK:
        return ()
    return tuple(_moved(system, step * change) for change in target.directions(_jacobian(target, system)))


class _Search:
    """The best realisation found so far at each order."""

    def __init__(self, target: Target, criterion: Criterion, progress: Progress) -> None:
        self.target, self.progress = target, progress
        self.penalty = np.log(target.samples) if criterion == "bic" else 2.0
        self.fits: dict[int, Realisation] = {}
        self.starts: dict[int, tuple[float, System]] = {}
        self.soft = target.softened(_SOFT)
        self.work = 0.0

    def score(self, fit: Realisation) -> float:
        return fit.deviance + self.penalty * fit.parameters

    def best(self) -> Realisation:
        return min(self.fits.values(), key=self.score)

    def could_win(self, order: int) -> bool:
        """Whether a perfect fit of this order would come near the best, so that it is worth a place."""
        return bool(self.penalty * _parameters(order - 3, self.target.shape) < self.score(self.best()))

    def offer(self, system: System) -> None:
        self.progress(min(0.4, len(self.fits) / 100) + min(0.6, self.work / _SEARCH_WORK), "Reducing F_u")
        response, order = system.response(self.target.omega), system.order
        fit = Realisation(system, self.target.deviance(response))
        if order not in self.fits or fit.deviance < self.fits[order].deviance:
            self.fits[order] = fit
        nearness = self.soft.deviance(response)
        if order not in self.starts or nearness < self.starts[order][0]:
            self.starts[order] = nearness, system

    def offer_truncations(self, system: System) -> None:
        balanced = _balanced(system)
        for order in (*(n for n in _ORDERS if n < balanced.order), balanced.order):
            A, B, C = balanced.A[:order, :order], balanced.B[:order], balanced.C[:, :order]
            self.offer(System(reflect_matrix(A), B, C, balanced.D))

    def polish_promising(self, *likely: int) -> None:
        """Polish the best and the ``likely`` orders, then neighbours for as long as that pays and the budget lasts."""

        def promise(order: int) -> float:
            return self.starts[order][0] + self.penalty * _parameters(order, self.target.shape)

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
        if order == 0 or _step_work(self.target, order) > _STEP_WORK:
            return
        system = self._descend(self.soft, self._descend(self.target.softened(0.3), self.starts[order][1]))
        if self.target.spread.min() < _SOFT * self.target.spread.max():
            system = self._descend(self.target, self._meet_constraints(system))
        self.offer(system)

    def _newton_step(self, target: Target, system: System) -> Array:
        self.progress(0.4 + min(0.6, self.work / _SEARCH_WORK), "Refining F_u")
        self.work += _step_work(target, system.order)
        residual = real_rows(target.residual(system.response(target.omega))[..., None])[:, 0]
        return solve(_jacobian(target, system), residual)

    def _descend(self, target: Target, system: System) -> System:
        deviance = target.deviance(system.response(target.omega))
        for _ in range(_ITERATIONS):
            change = self._newton_step(target, system)
            for length in 0.4 ** np.arange(7):
                trial = _stabilised(_moved(system, length * change))
                if (lower := target.deviance(trial.response(target.omega))) < deviance:
                    break
            else:
                break
            system, gain, deviance = trial, deviance - lower, lower
            if gain < 0.5 + 0.005 * deviance:
                break
        return system

    def _meet_constraints(self, system: System) -> System:
        """Full steps under ever heavier weights: a line search would stall on the curved constraint."""
        for ratio in (1e-4, 1e-6, 1e-8, 0.0):
            trial = _moved(system, self._newton_step(self.target.softened(ratio), system))
            if reflect_matrix(trial.A) is not trial.A:
                break
            system = trial
        return system

    def table(self) -> OrderTable:
        fits = [self.fits[order] for order in sorted(self.fits)]
        deviance, parameters = np.array([(fit.deviance, fit.parameters) for fit in fits]).T
        bic, aic = criteria(deviance, parameters, self.target.samples)
        return OrderTable("input_orders", ("states",), (tuple(sorted(self.fits)),), bic, aic)


def _parameters(order: int, shape: tuple[int, int]) -> int:
    return order * sum(shape) + shape[0] * shape[1]


def _step_work(target: Target, order: int) -> float:
    return target.rows * float(_parameters(order, target.shape)) ** 2


def _static(target: Target) -> System:
    gains = target.entry_gains.reshape(target.value.size, -1)
    wanted = real_rows((target.value @ target.root)[..., None])[:, 0]
    return System.gain(solve(real_rows(gains), wanted).reshape(target.shape))


def _balanced(system: System) -> System:
    """The stable system in coordinates whose leading states matter most, less those that do nothing."""
    if not system.order:
        return system
    reach, observe = gramian_root(system.A, system.B), gramian_root(system.A.T, system.C.T)
    left, values, right = np.linalg.svd(observe.T @ reach, full_matrices=False)
    kept = values > 1e-12 * values[0]
    onto, back = (observe @ left[:, kept]).T, reach @ right[kept].T
    onto, back = onto / np.sqrt(values[kept, None]), back / np.sqrt(values[kept])
    return System(onto @ system.A @ back, onto @ system.B, system.C @ back, system.D)


def _stabilised(system: System) -> System:
    return System(reflect_matrix(system.A), system.B, system.C, system.D)


def _jacobian(target: Target, system: System) -> Array:
    """Real rows of the weighted response's derivative in the coordinates of ``_moved``.

    To first order F changes by [I, F − D] Θ [(zI − A)⁻¹ B; I].
    """
    outputs, inputs = system.shape
    states = system.state_response(target.omega)
    ones = np.ones((len(states), 1, 1))
    left = np.concatenate([ones * np.eye(outputs), system.C @ states], axis=2)
    right = np.concatenate([states, ones * np.eye(inputs)], axis=1)
    jacobian = np.einsum("fai,fjb->fabij", target.weight @ left, right @ target.root)
    return real_rows(jacobian.reshape(target.value.size, -1))


def _moved(system: System, change: Array) -> System:
    """Θ = ``change`` is (c + k, n + k): its top rows add to [C, D], and B times the rest to [A, B]."""
    (outputs, inputs), order = system.shape, system.order
    theta = change.reshape(outputs + inputs, order + inputs)
    top = np.hstack([system.A, system.B]) + system.B @ theta[outputs:]
    bottom = np.hstack([system.C, system.D]) + theta[:outputs]
    return System(top[:, :order], top[:, order:], bottom[:, :order], bottom[:, order:])
