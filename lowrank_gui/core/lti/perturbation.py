"""Local coordinates Θ for a state-space system, in which the iterative fits take their steps.

To first order, ``dW = [I, W] Θ [(zI − A)⁻¹B; I]``. The first rows of Θ add to [C, D]. The last rows are
feedback around W, so they move its poles and keep the ratio of any two of its rows.
"""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.system import System


def parameter_count(system: System) -> int:
    """The number of entries of Θ, which is (outputs + inputs) × (order + inputs)."""
    return sum(system.shape) * (system.order + system.shape[1])


def perturb(system: System, step: Array, through_direct: bool = True) -> System:
    """The system after a step in Θ, flattened by rows.

    Without ``through_direct`` the feedback bypasses D, and the left factor is ``[I, W − D]``.
    """
    outputs, order = system.shape[0], system.order
    theta = step.reshape(sum(system.shape), -1)
    top = np.hstack([system.A, system.B]) + system.B @ theta[outputs:]
    bottom = np.hstack([system.C, system.D]) + through_direct * system.D @ theta[outputs:] + theta[:outputs]
    return System(top[:, :order], top[:, order:], bottom[:, :order], bottom[:, order:])
