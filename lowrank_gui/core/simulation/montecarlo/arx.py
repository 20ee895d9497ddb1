"""The first stage of the paper's Example 3, exactly as printed, for redoing its figures.

``identify`` does not offer it, because ordinary least squares biases F_u when the disturbance is coloured.
"""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.lti.system import System, stack

_TRANSIENT = 10


def remove_input(y: Array, u: Array, orders: Sequence[tuple[int, int]]) -> tuple[System, Array]:
    """F_u and y − F_u u, less its first samples, from y (N, c) and u (N, k) of mean zero.

    Channel i is fitted as a(z⁻¹) y_i(t) = b(z⁻¹) u(t − 1), where a and b have the degrees ``orders[i]``.
    """
    response = stack([_fit_row(channel, u, q, r) for channel, (q, r) in zip(y.T, orders, strict=True)])
    return response, (y - run(response, u))[_TRANSIENT:]


def _fit_row(y: Array, u: Array, q: int, r: int) -> System:
    start, stop = max(q, r + 1), len(y)
    past_y = [-y[start - lag : stop - lag] for lag in range(1, q + 1)]
    past_u = [u[start - lag : stop - lag] for lag in range(1, r + 2)]
    found = np.linalg.lstsq(np.column_stack([*past_y, *past_u]), y[start:])[0]
    numerator = np.append(np.zeros(u.shape[1]), found[q:])
    return from_fraction(np.append(1.0, found[:q]).reshape(-1, 1, 1), numerator.reshape(r + 2, 1, -1))
