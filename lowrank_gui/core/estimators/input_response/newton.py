"""Damped Gauss–Newton steps on a state-space F_u, in as many coordinates as it has degrees of freedom.

The exact relation is a constraint, met by the penalty method: its weight in the cost rises by stages.
"""

from collections.abc import Callable

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.estimators.input_response.cost import FrequencyWeightedCost, real_rows, solve
from lowrank_gui.core.lti.perturbation import perturb
from lowrank_gui.core.lti.stabilise import reflect_matrix
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.newton import Schedule, Trial, minimise

SOFT = 1e-2
"""Far from the exact relation, its weight is held to 100 times the lightest, so that steps can be long."""

_UNDAMPED = 1e-6
_SCHEDULE = Schedule(
    0.5,
    0.005,
    steps=10,
    attempts=8,
    damping=_UNDAMPED,
    increase=10.0,
    decrease=np.inf,
    least_damping=_UNDAMPED,
)
"""Every step is first tried undamped, since only a full step keeps to the exact relation."""

Charge = Callable[[float], None]
"""Called before each step with the number of operations that it will take. It may cancel."""


def degrees_of_freedom(order: int, shape: tuple[int, int]) -> int:
    return order * sum(shape) + shape[0] * shape[1]


def step_work(cost: FrequencyWeightedCost, order: int) -> float:
    return cost.rows * float(degrees_of_freedom(order, cost.shape)) ** 2


def refine_realisation(cost: FrequencyWeightedCost, system: System, charge: Charge) -> System:
    """A stable system of the same order and a lower cost, found under weights that rise by stages."""
    range_ = cost.spread.min() / cost.spread.max()
    for ratio in (0.3, SOFT):
        if range_ < ratio / 10:
            system = _descend(cost.softened(ratio), system, charge)
    # These steps are undamped, because damped ones would stall on the curved constraint.
    for ratio in (1e-4, 1e-6, 1e-8, 0.0) if range_ < SOFT / 10 else ():
        charge(step_work(cost, system.order))
        soft = cost.softened(ratio)
        trial = perturb(system, solve(jacobian(soft, system), _residual(soft, system)), through_direct=False)
        if reflect_matrix(trial.A) is trial.A:
            system = trial
    return _descend(cost, system, charge)


def reflect_poles(cost: FrequencyWeightedCost, system: System) -> System:
    """The system with any unstable pole mirrored, and C and D refitted to keep its frequency response."""
    A = reflect_matrix(system.A)
    if A is system.A:
        return system
    basis = _states_and_inputs(System(A, system.B, system.C, system.D), cost) @ cost.root
    wanted = system.response(cost.omega) @ cost.root
    regressors = real_rows(basis.transpose(0, 2, 1))
    outputs = np.linalg.lstsq(regressors, real_rows(wanted.transpose(0, 2, 1)))[0].T
    return System(A, system.B, outputs[:, : system.order], outputs[:, system.order :])


def jacobian(cost: FrequencyWeightedCost, system: System) -> Array:
    """Real rows of the weighted response's derivative in the coordinates of ``perturb``.

    To first order F changes by [I, F − D] Θ [(zI − A)⁻¹ B; I].
    """
    right = _states_and_inputs(system, cost)
    identity = np.tile(np.eye(system.shape[0]), (len(right), 1, 1))
    left = np.concatenate([identity, system.C @ right[:, : system.order]], axis=2)
    terms = np.einsum("fai,fjb->fabij", cost.weight @ left, right @ cost.root)
    return real_rows(terms.reshape(cost.value.size, -1))


def _states_and_inputs(system: System, cost: FrequencyWeightedCost) -> Array:
    """[(zI − A)⁻¹ B; I] as (F, n + k, k)."""
    identity = np.tile(np.eye(system.shape[1]), (len(cost.omega), 1, 1))
    return np.concatenate([system.state_response(cost.omega), identity], axis=1)


def _residual(cost: FrequencyWeightedCost, system: System) -> Array:
    return real_rows(cost.residual(system.response(cost.omega))[..., None])[:, 0]


def _descend(cost: FrequencyWeightedCost, system: System, charge: Charge) -> System:
    def linearise(system: System) -> Trial[System]:
        charge(step_work(cost, system.order))
        slopes = jacobian(cost, system)
        scale = np.maximum(np.linalg.norm(slopes, axis=0), np.finfo(float).tiny)
        equations = np.column_stack([slopes / scale, _residual(cost, system)])
        upper = triangle(equations)
        left, values, right = np.linalg.svd(upper[:, :-1], full_matrices=False)
        pull = values * (left.T @ upper[:, -1])

        def trial(damping: float) -> tuple[System, float]:
            ridge = damping if damping > _UNDAMPED else 1e-12
            step = pull / (values**2 + ridge**2) @ right / scale
            reached = reflect_poles(cost, perturb(system, step, through_direct=False))
            return reached, cost.deviance(reached.response(cost.omega))

        return trial

    return minimise(system, cost.deviance(system.response(cost.omega)), linearise, _SCHEDULE)[0]
