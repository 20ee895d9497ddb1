"""Youla's parametrisation of every F that makes the loop y1 = F y2, y2 = H y1 internally stable.

F is an observer of H with state feedback, plus S acting on the observer's error r:

    x⁺ = A x + B y1 − L r,    r = y2 − C x − D y1,    y1 = G x + S r.

G and L move only H's unstable poles. For a stable H both are zero, and F = S (I + H S)⁻¹.
"""

import numpy as np
from scipy.linalg import block_diag, schur, solve_discrete_are

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.inverse import quotient
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.tolerances import CIRCLE_MARGIN

_CLEAR_OF_CIRCLE = 0.9


class Youla:
    """The map between S and F, both m × p, for a causal, minimal H (p × m)."""

    def __init__(self, relation: System) -> None:
        self.relation = relation
        self.feedback = _least_effort_gain(relation.A, relation.B)
        self.injection = _least_effort_gain(relation.A.T, relation.C.T).T

    def forward(self, parameter: System) -> System:
        """F for this S, not reduced."""
        H, (p, m) = self.relation, self.relation.shape
        # With r as the input, the observer gives both y2 and y1, and F is their quotient.
        drive = stack([System.gain(np.eye(p)), parameter])
        observer = System(
            H.A + H.B @ self.feedback,
            np.hstack([-self.injection, H.B]),
            np.vstack([H.C + H.D @ self.feedback, self.feedback]),
            np.block([[np.eye(p), H.D], [np.zeros((m, p)), np.eye(m)]]),
        )
        return _ratio(observer @ drive, p)

    def parameter(self, forward: System) -> System:
        """S for this F. It is stable exactly when F makes the loop internally stable."""
        H, (p, m) = self.relation, self.relation.shape
        drive = stack([System.gain(np.eye(p)), forward])
        observer = System(
            H.A + self.injection @ H.C,
            np.hstack([-self.injection, H.B + self.injection @ H.D]),
            np.vstack([-H.C, -self.feedback]),
            np.block([[np.eye(p), -H.D], [np.zeros((m, p)), np.eye(m)]]),
        )
        return _ratio(observer @ drive, p)


def loop_poles(forward: System, relation: System) -> Array:
    """The poles of the closed loop of minimal F and H, those that cancel in its transfer function too."""
    F, H = forward, relation
    m, p = F.shape
    closure = np.block([[np.eye(m), -F.D], [-H.D, np.eye(p)]])
    _require_well_posed(closure)
    signals = np.linalg.solve(closure, block_diag(F.C, H.C))
    forcing = np.vstack([F.B @ signals[m:], H.B @ signals[:m]])
    return np.linalg.eigvals(block_diag(F.A, H.A) + forcing).astype(complex)


def _ratio(both: System, below: int) -> System:
    """The lower rows of a system divided on the right by its first ``below`` rows."""
    _require_well_posed(both.D[:below])
    return quotient(both, range(below), range(below, both.shape[0]), scale=1.0)


def _require_well_posed(closure: Array) -> None:
    if abs(np.linalg.det(closure)) < 1e-9:
        raise LowRankError(
            "The loop is not well posed: F and H act at once and with unit gain. Give S, or F, a delay.",
            "model",
            "ill-posed",
        )


def _least_effort_gain(A: Array, B: Array) -> Array:
    """G such that A + B G has A's stable poles, and the mirror images of the others."""
    if not len(A):
        return np.zeros(B.T.shape)
    form, basis, stable = schur(A, sort=lambda re, im: np.hypot(re, im) < 1.0 - CIRCLE_MARGIN)
    if stable == len(A):
        return np.zeros(B.T.shape)
    dynamics, forcing = form[stable:, stable:], basis[:, stable:].T @ B
    # Mirroring would leave a pole on the unit circle where it is, so a smaller circle is used.
    if np.abs(np.linalg.eigvals(dynamics)).min() < 1.001:
        dynamics, forcing = dynamics / _CLEAR_OF_CIRCLE, forcing / _CLEAR_OF_CIRCLE
    effort = np.eye(B.shape[1])
    try:
        cost = solve_discrete_are(dynamics, forcing, np.zeros(dynamics.shape), effort)
    except (np.linalg.LinAlgError, ValueError):
        raise LowRankError(
            "H has unstable poles that y1 barely reaches, so no stabilising F can be computed. "
            "Choose a better conditioned partition, or a lower order.",
            "partition",
        ) from None
    gain = np.linalg.solve(effort + forcing.T @ cost @ forcing, forcing.T @ cost @ dynamics)
    return np.asarray(-gain @ basis[:, stable:].T)
