"""Outer–inner and inner-denominator factorisations, ``W = G Q`` and ``W = N Q⁻¹`` with ``Q Q* = I``.

G is the innovation model of the steady-state Kalman filter (Anderson and Moore, 1979). N comes from the
stabilising state feedback of least effort (Zhou, Doyle and Glover, 1996).
"""

import numpy as np
from scipy.linalg import schur, solve_discrete_are

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.inverse import advance_columns, delayed_inputs
from lowrank_gui.core.lti.reduction import channel_gains, gramian_root, minimal
from lowrank_gui.core.lti.roots import zero_structure
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, DELAY_TOLERANCE, INDEPENDENT_ROW


def outer_inner(system: System, tol: float = 1e-8) -> tuple[System, System]:
    """G and Q with ``system = G Q``, G minimum phase and ``Q Q* = I``, for a stable system of any shape.

    G is outputs × k and Q is k × inputs, where k is the normal rank. Zeros on the unit circle stay in
    G. G keeps the system's A and C, so its state is the best estimate of the system's state from the
    past outputs. A tall system has a zero where it loses rank to within ``tol``.
    """
    gains = channel_gains(system)
    gains[gains == 0.0] = 1.0
    level = system.scaled(1.0 / gains)
    if zero_structure(level)[2] == system.shape[1]:
        outer, inner = _without_delays(level)
        outer, reflection = _innovations(outer, _outside_zero_root(outer, tol))
        inner = reflection @ inner
    else:
        outer, inner = _innovations(level, _filter_error_root(level))
    turn = triangular_rotation(outer.D, leading_rows(outer.D))
    return outer.scaled(gains, turn), minimal(inner.scaled(turn.T), scale=1.0)


def inner_coprime(
    system: System, radius: float = 1.0 + CIRCLE_MARGIN, mirror: float = 1.0
) -> tuple[System, System]:
    """N and Q with ``system = N Q⁻¹``, Q inner, and no pole of N outside ``radius``.

    This is state feedback of least effort: it moves each such pole λ to ``mirror² / λ̄``. With
    ``mirror`` other than 1, Q is all-pass on that circle.
    """
    inputs = system.shape[1]
    identity = System.gain(np.eye(inputs))
    if not system.order:
        return system, identity
    form, basis, count = schur(system.A.T, sort=lambda re, im: np.hypot(re, im) > radius)
    if not count:
        return system, identity
    unstable, onto = form[:count, :count].T, basis[:, :count].T
    forcing = onto @ system.B
    # Run backwards, the unstable part is stable; the inverse of its Gramian solves the Riccati equation.
    backward = np.linalg.inv(unstable / mirror)
    root = gramian_root(backward, backward @ forcing / mirror)
    rotation = np.linalg.qr(np.hstack([root, forcing / mirror]).T, mode="complete")[0]
    rotation = rotation[:, root.shape[1] :]
    gain = rotation[root.shape[1] :]
    gain = gain @ triangular_rotation(gain, tuple(range(inputs)))
    cost = root @ root.T + forcing @ forcing.T / mirror**2
    feedback = -np.linalg.solve(cost, forcing).T @ unstable / mirror**2
    if mirror != 1.0:
        gain = np.eye(inputs)
    numerator = System(
        system.A + system.B @ feedback @ onto,
        system.B @ gain,
        system.C + system.D @ feedback @ onto,
        system.D @ gain,
        system.advance,
    )
    return numerator, System(unstable + forcing @ feedback, forcing @ gain, feedback, gain)


def leading_rows(direct: Array) -> tuple[int, ...]:
    """The first rows of a tall matrix that are clearly independent, as many as it has columns."""
    rest, chosen = direct.copy(), []
    for _ in range(direct.shape[1]):
        norms = np.linalg.norm(rest, axis=1)
        row = int(np.argmax(norms >= INDEPENDENT_ROW * norms.max()))
        chosen.append(row)
        rest -= np.outer(rest @ rest[row], rest[row]) / (norms[row] ** 2 or 1.0)
    return tuple(chosen)


def triangular_rotation(direct: Array, rows: tuple[int, ...]) -> Array:
    """The orthogonal matrix on the right that makes these rows lower triangular, with a positive diagonal."""
    turn, triangle = np.linalg.qr(direct[list(rows)].T)
    return np.asarray(turn * np.where(np.diag(triangle) < 0.0, -1.0, 1.0))


def _without_delays(system: System) -> tuple[System, System]:
    """Move the delays of a system of full column rank into an inner factor on its right."""
    inputs = system.shape[1]
    inner = System.gain(np.eye(inputs))
    for _ in range(system.order):
        basis, count = delayed_inputs(system)
        if not count:
            break
        system = advance_columns(system.scaled(right=basis), count)
        late = np.eye(inputs)[:, inputs - count :]
        step = System(np.zeros((count, count)), late.T, late, np.eye(inputs) - late @ late.T)
        inner = step @ inner.scaled(basis.T)
    return system, inner


def _outside_zero_root(system: System, tol: float) -> Array:
    """A root of the Kalman filter's error covariance, when D has full column rank.

    The error lies in the modes of ``A − B D⁺ C`` that are unstable and that no output reveals.
    """
    order, inputs = system.order, system.shape[1]
    if not order:
        return np.zeros((0, 0))
    recover = np.linalg.pinv(system.D) @ system.C
    dynamics = system.A - system.B @ recover
    form, basis, count = schur(dynamics, sort=lambda re, im: np.hypot(re, im) > 1.0 + CIRCLE_MARGIN)
    if not count:
        return np.zeros((order, 0))
    basis, backward = basis[:, :count], np.linalg.inv(form[:count, :count])
    if system.shape[0] > inputs:
        noise_free = np.linalg.svd(system.D)[0][:, inputs:].T @ system.C @ basis
        _, values, modes = np.linalg.svd(gramian_root(backward.T, noise_free.T).T)
        hidden = modes[int(np.sum(values > tol * np.linalg.norm(system.C))) :].T
        if not hidden.size:
            return np.zeros((order, 0))
        basis, backward = basis @ hidden, hidden.T @ backward @ hidden
    information = gramian_root(backward.T, (recover @ basis @ backward).T)
    return np.asarray(basis @ np.linalg.pinv(information, rcond=1e-15).T)


def _filter_error_root(system: System) -> Array:
    """A root of the Kalman filter's error covariance for a wide or rank-deficient system."""
    a, b, c, d = system.A, system.B, system.C, system.D
    if not system.order:
        return np.zeros((0, 0))
    if np.linalg.matrix_rank(d, tol=1e-6) == len(d):
        try:
            values, vectors = np.linalg.eigh(solve_discrete_are(a.T, c.T, b @ b.T, d @ d.T, s=b @ d.T))
        except (np.linalg.LinAlgError, ValueError):
            pass  # a zero on the circle: the recursion below still converges
        else:
            return _settle(system, vectors * np.sqrt(np.maximum(values, 0.0)))
    return _settle(system, gramian_root(a, b))


def _settle(system: System, root: Array) -> Array:
    """Run the square-root Kalman recursion, which allows singular measurement noise, until it is steady."""
    size, least, stalled = np.linalg.norm(system.B) or 1.0, np.inf, 0
    for _ in range(3000):
        check_cancelled()
        _, values, right = np.linalg.svd(np.hstack([system.C @ root, system.D]))
        unseen = right[int(np.sum(values > DELAY_TOLERANCE)) :].T
        left, values, _ = np.linalg.svd(np.hstack([system.A @ root, system.B]) @ unseen, full_matrices=False)
        previous, root = root, (left * values)[:, values > 1e-13 * size]
        change = np.abs(root @ root.T - previous @ previous.T).max() / size**2
        # In an ill-conditioned system round-off stops the changes from shrinking, well above zero.
        least, stalled = min(least, change), stalled + 1 if 1e-7 > change > least else 0
        if change < 1e-14 or stalled > 4:
            break
    return root


def _innovations(system: System, root: Array) -> tuple[System, System]:
    """The innovation model and the inner factor, given a root of the filter's error covariance."""
    count = root.shape[1]
    outputs, states = np.hstack([system.C @ root, system.D]), np.hstack([system.A @ root, system.B])
    _, values, right = np.linalg.svd(outputs, full_matrices=False)
    rank = min(system.shape[1], int(np.sum(values > DELAY_TOLERANCE)))
    seen = right[:rank]
    outer = System(system.A, states @ seen.T, system.C, outputs @ seen.T)
    error = np.linalg.lstsq(root, states - outer.B @ seen, rcond=1e-12)[0] if count else states[:0]
    return outer, System(error[:, :count], error[:, count:], seen[:, :count], seen[:, count:])
