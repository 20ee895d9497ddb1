"""The canonical feedback pair of Cao, Picci and Lindquist, ``y1(t) = F_plus y2(t − 1) + K e(t)``.

F_plus is the Wiener predictor of y1 from the past of y2, computed by a Kalman filter. K e is its error.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.linalg import solve_discrete_are

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.factors import outer_inner
from lowrank_gui.core.lti.system import System


def canonical_pair(W: System, y1: Sequence[int], y2: Sequence[int]) -> tuple[System, System]:
    """F_plus (m × p) and K (m × m) in ``y1(t) = F_plus y2(t − 1) + K e(t)``, not reduced.

    With L the Kalman gain for y2 and ``Af = A − L C2``, they are ``(Af, L, C1 Af, C1 L)`` and
    ``(Af, B − L D2, C1, D1)``.
    """
    first, second = W.rows(y1), W.rows(y2)
    gain = _stabilising_gain(second)
    dynamics = W.A - gain @ second.C
    return (
        System(dynamics, gain, first.C @ dynamics, first.C @ gain),
        System(dynamics, W.B - gain @ second.D, first.C, first.D),
    )


def _stabilising_gain(second: System) -> Array:
    """A zero that all of y2 very nearly share counts as shared, if its gain is too large to compute."""
    for tol in (1e-8, 1e-5):
        with suppress(np.linalg.LinAlgError, ValueError):
            gain = kalman_gain(outer_inner(second, tol)[0])
            if np.abs(np.linalg.eigvals(second.A - gain @ second.C)).max(initial=0.0) < 1.0 + 1e-4:
                return gain
    return kalman_gain(outer_inner(second, 1e-2)[0])


def kalman_gain(outer: System) -> Array:
    """L with ``L D = B`` and ``A − L C`` stable, for a minimum-phase system whose D has full column rank.

    When the system is tall, the output combinations that D misses measure the state without noise.
    They are used only as far as stability needs, so L is one of many with the same prediction.
    """
    inputs = outer.shape[1]
    gain = outer.B @ np.linalg.pinv(outer.D)
    dynamics = outer.A - gain @ outer.C
    if not outer.order or outer.shape[0] == inputs or np.abs(np.linalg.eigvals(dynamics)).max() < 0.999:
        return np.asarray(gain)
    noise_free = np.linalg.qr(np.hstack([outer.D, outer.C]))[0][:, inputs:].T
    seen = noise_free @ outer.C
    # No gain can move a zero on the circle, so A is shrunk slightly to keep the equation solvable.
    shrunk = dynamics / (1.0 + 1e-5)
    weight = np.eye(outer.order) * 1e-2 * np.linalg.norm(outer.B) ** 2 / outer.order
    covariance = solve_discrete_are(shrunk.T, seen.T, weight, np.eye(len(seen)))
    extra = np.linalg.solve(seen @ covariance @ seen.T + np.eye(len(seen)), seen @ covariance @ dynamics.T).T
    return np.asarray(gain + extra @ noise_free)
