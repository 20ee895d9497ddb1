"""Minimal realisations, by square-root balanced truncation (Moore, 1981; Tombs and Postlethwaite, 1987).

The Hankel singular values are those of ``Zoᵀ Zc``, for the roots of the two Gramians. The stable and the
unstable part of a system are reduced separately.
"""

import numpy as np
from scipy.linalg import schur, solve_sylvester

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.lti.delayed import Delayed, apart, delay_free, with_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import HANKEL_TOLERANCE

_ROUND_OFF = 1e-13


def gramian_root(dynamics: Array, forcing: Array) -> Array:
    """Z with ``Z Zᵀ = A Z Zᵀ Aᵀ + B Bᵀ``, for a stable A.

    Doubling the factor itself keeps the small directions, which a Lyapunov solver loses by squaring.
    """
    root, power = forcing, dynamics
    if not len(root):
        return root[:, :0]
    for _ in range(60):
        check_cancelled()
        root = np.hstack([root, power @ root])
        if root.shape[1] > 4 * len(root) + 32:
            root = triangle(root.T).T
        power = power @ power
        size = np.abs(power).max(initial=0.0)
        if size < 1e-16:
            break
        if size > 1e60:
            raise np.linalg.LinAlgError("a system that should be stable is not")
    return triangle(root.T).T if root.shape[1] > len(root) else root


def channel_gains(system: System) -> Array:
    """The standard deviation of each output of a stable system under white noise of unit covariance."""
    system = delay_free(system)
    outputs = np.hstack([system.C @ gramian_root(system.A, system.B), system.D])
    return np.asarray(np.linalg.norm(outputs, axis=1))


def equilibrate(system: System) -> tuple[Array, Array]:
    """Output and input scales that take the units out of a system."""

    def inverse_norms(matrix: Array) -> Array:
        norms = np.linalg.norm(matrix, axis=1)
        largest = norms.max(initial=0.0) or 1.0
        return np.asarray(1.0 / np.where(norms > _ROUND_OFF * largest, norms, largest))

    system = delay_free(system)
    state_size = np.linalg.norm(system.B) or 1.0
    left = inverse_norms(np.hstack([system.C * state_size, system.D]))
    right = inverse_norms(np.vstack([system.B / state_size, left[:, None] * system.D]).T)
    return left, right


def split(system: System, radius: float) -> tuple[System, System]:
    """Two causal systems that add up to this one: poles inside ``radius`` with D, and the other poles."""
    nothing = System.gain(np.zeros(system.shape))
    if not system.order:
        return System.gain(system.D), nothing
    form, basis, inside = schur(system.A, sort=lambda re, im: np.hypot(re, im) < radius)
    near, far = slice(inside), slice(inside, None)
    forcing, outputs = basis.T @ system.B, system.C @ basis
    if 0 < inside < system.order:
        coupling = solve_sylvester(form[near, near], -form[far, far], -form[near, far])
        forcing[near] -= coupling @ forcing[far]
        outputs[:, far] += outputs[:, near] @ coupling
    return (
        System(form[near, near], forcing[near], outputs[:, near], system.D),
        System(form[far, far], forcing[far], outputs[:, far], nothing.D),
    )


def minimal(system: System, tol: float = HANKEL_TOLERANCE, scale: float | None = None) -> System:
    """A minimal realisation; the system itself if it is minimal already.

    ``scale`` is a gain that counts as large in the system's own units. Without it each channel is
    measured against itself. Dead times that are held apart stay so.
    """
    if isinstance(system, Delayed):
        core, *delays = apart(system)
        return with_delays(minimal(core, tol, scale), *delays)
    if not system.order:
        return system
    left, right = equilibrate(system) if scale is None else (np.ones(1), np.ones(1))
    level = system.scaled(left, right)
    radius = _splitting_radius(np.abs(np.linalg.eigvals(system.A)))
    near, far = split(level, radius)
    # The far part is measured by its anticausal expansion, whose constant term joins D.
    backward = np.linalg.inv(far.A)
    parts = [
        _Balance(near.A / radius, near.B, near.C),
        _Balance(backward * radius, backward @ far.B, far.C @ backward),
    ]
    constant = level.D - far.C @ backward @ far.B
    gain = max(scale or 0.0, np.abs(constant).max(initial=0.0), *(part.largest for part in parts))
    bases = [part.bases(max(tol * gain, part.round_off)) for part in parts]
    if sum(len(onto) for onto, _ in bases) == system.order:
        return system
    if len(bases[0][0]) < near.order:
        near = _project(near, *bases[0])
    if len(bases[1][0]) < far.order:
        onto, back = bases[1]
        forward = np.linalg.inv(onto @ backward @ back)
        forcing, outputs = forward @ onto @ backward @ far.B, far.C @ backward @ back @ forward
        far = System(
            forward, forcing, outputs, constant - level.D + outputs @ np.linalg.solve(forward, forcing)
        )
    reduced = (near + far).scaled(1.0 / left, 1.0 / right)
    return System(reduced.A, reduced.B, reduced.C, reduced.D, system.advance)


def balance(system: System) -> System:
    """A stable system in balanced coordinates, by falling Hankel singular value, less its idle states."""
    if not system.order:
        return system
    hankel = _Balance(system.A, system.B, system.C)
    return _project(system, *hankel.bases(1e-12 * hankel.largest))


def input_normal(system: System) -> System:
    """Coordinates in which the state has unit covariance, so that all parameters have like scales."""
    if not system.order:
        return system
    basis, sizes, _ = np.linalg.svd(gramian_root(system.A, system.B), full_matrices=False)
    kept = sizes > 1e-10 * sizes[0]
    return _project(system, (basis[:, kept] / sizes[kept]).T, basis[:, kept] * sizes[kept])


def _splitting_radius(moduli: Array) -> float:
    """The circle nearest the unit circle that is clear of every pole.

    On a larger one, lightly damped modes would look negligible.
    """
    if moduli.max() < 1.0 - 1e-6:
        return 1.0
    candidates = 1.0 + np.concatenate([[0.0], np.geomspace(1e-5, 0.1, 41)])
    clearance = np.abs(candidates[:, None] - moduli).min(axis=1)
    return float(candidates[np.argmax(clearance >= min(1e-4, clearance.max()))])


def _project(system: System, onto: Array, back: Array) -> System:
    return System(onto @ system.A @ back, onto @ system.B, system.C @ back, system.D)


class _Balance:
    """The Hankel singular values of a stable (A, B, C), and the bases that keep the larger ones."""

    def __init__(self, dynamics: Array, forcing: Array, outputs: Array) -> None:
        self.reach, self.observe = gramian_root(dynamics, forcing), gramian_root(dynamics.T, outputs.T)
        self.left, self.values, self.right = np.linalg.svd(self.observe.T @ self.reach, full_matrices=False)
        self.largest = float(self.values.max(initial=0.0))
        self.round_off = float(_ROUND_OFF * np.linalg.norm(self.reach) * np.linalg.norm(self.observe))

    def bases(self, threshold: float) -> tuple[Array, Array]:
        kept = int(np.sum(self.values > threshold))
        weights = self.values[:kept] ** -0.5
        return (self.observe @ self.left[:, :kept] * weights).T, self.reach @ self.right[:kept].T * weights
