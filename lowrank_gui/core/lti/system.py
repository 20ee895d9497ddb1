"""A small immutable state-space system. python-control is too slow to import for the inner work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import check_cancelled

_NEAREST_POLE = 1e-14
"""A point closer than this to a pole is moved off it, so that responses stay finite."""


@dataclass(frozen=True, eq=False)
class System:
    """``z**advance · (D + C (zI − A)⁻¹ B)``. Only a non-causal system has ``advance`` above zero."""

    A: Array
    B: Array
    C: Array
    D: Array
    advance: int = 0

    def __post_init__(self) -> None:
        direct = np.array(self.D, dtype=float, ndmin=2)
        outputs, inputs = direct.shape
        order = round(np.size(self.A) ** 0.5)
        shapes = {"A": (order, order), "B": (order, inputs), "C": (outputs, order), "D": direct.shape}
        for name, shape in shapes.items():
            matrix = np.array(getattr(self, name), dtype=float).reshape(shape)
            matrix.flags.writeable = False
            object.__setattr__(self, name, matrix)

    @staticmethod
    def gain(matrix: ArrayLike) -> System:
        """A system with no state."""
        empty = np.zeros(0)
        return System(empty, empty, empty, np.asarray(matrix))

    @staticmethod
    def delay(size: int, samples: int = 1) -> System:
        """``z**-samples`` on each of ``size`` channels."""
        if samples == 0:
            return System.gain(np.eye(size))
        order = size * samples
        shift = np.eye(order, k=-size)
        return System(shift, np.eye(order, size), np.eye(size, order, order - size), np.zeros((size, size)))

    @property
    def order(self) -> int:
        return int(self.A.shape[0])

    @property
    def shape(self) -> tuple[int, int]:
        """(outputs, inputs)."""
        return int(self.D.shape[0]), int(self.D.shape[1])

    @property
    def T(self) -> System:
        return System(self.A.T, self.C.T, self.B.T, self.D.T, self.advance)

    @cached_property
    def _schur(self) -> tuple[Array, Array]:
        from scipy.linalg import schur

        check_cancelled()
        triangle, basis = schur(self.A, output="complex", check_finite=False)
        return triangle, basis

    def _solve(self, points: Array) -> Array:
        """``(zI − T)⁻¹ Uᴴ B`` for the Schur form ``A = U T Uᴴ``, as order × points × inputs."""
        triangle, basis = self._schur
        forcing = basis.conj().T @ self.B
        gaps = points[None, :] - np.diag(triangle)[:, None]
        gaps[np.abs(gaps) < _NEAREST_POLE] = _NEAREST_POLE
        states = np.empty((self.order, len(points), self.shape[1]), dtype=complex)
        flat = states.reshape(self.order, -1)
        for row in range(self.order - 1, -1, -1):
            check_cancelled()
            coupled = (triangle[row, row + 1 :] @ flat[row + 1 :]).reshape(states.shape[1:])
            states[row] = (coupled + forcing[row]) / gaps[row][:, None]
        return states

    def state_response(self, omega: ArrayLike) -> Array:
        """``(zI − A)⁻¹ B`` on the unit circle, as frequencies × order × inputs."""
        points = np.exp(1j * np.atleast_1d(np.asarray(omega, dtype=float)))
        if not self.order:
            return np.zeros((len(points), 0, self.shape[1]), dtype=complex)
        return np.tensordot(self._schur[1], self._solve(points), 1).transpose(1, 0, 2)

    def at(self, z: ArrayLike) -> Array:
        """The value at one complex point (outputs × inputs), or at several (points × outputs × inputs)."""
        points = np.atleast_1d(np.asarray(z, dtype=complex))
        values = np.zeros((len(points), *self.shape), dtype=complex) + self.D
        if self.order:
            values += np.tensordot(self.C @ self._schur[1], self._solve(points), 1).transpose(1, 0, 2)
        if self.advance:
            values *= (points**self.advance)[:, None, None]
        return values if np.ndim(z) else values[0]

    def response(self, omega: ArrayLike) -> Array:
        """The frequency response at ``omega`` in rad/sample, as frequencies × outputs × inputs."""
        return self.at(np.exp(1j * np.atleast_1d(np.asarray(omega, dtype=float))))

    def impulse(self, samples: int) -> Array:
        """D, CB, CAB, … as samples × outputs × inputs. The first is at time ``-advance``."""
        terms = np.empty((samples, *self.shape))
        terms[:1] = self.D
        state = self.B
        for k in range(1, samples):
            terms[k] = self.C @ state
            state = self.A @ state
        return terms

    def rows(self, indexes: Sequence[int]) -> System:
        """The chosen outputs, on the same state."""
        chosen = list(indexes)
        return System(self.A, self.B, self.C[chosen], self.D[chosen], self.advance)

    def columns(self, indexes: Sequence[int]) -> System:
        """The chosen inputs, on the same state."""
        chosen = list(indexes)
        return System(self.A, self.B[:, chosen], self.C, self.D[:, chosen], self.advance)

    def scaled(self, left: ArrayLike | None = None, right: ArrayLike | None = None) -> System:
        """``left · system · right``. Each factor is a matrix, a vector for a diagonal one, or a number."""
        check_cancelled()
        forcing, direct = (
            _times(right, part.T, transposed=True).T for part in (self.B, _times(left, self.D))
        )
        return System(self.A, forcing, _times(left, self.C), direct, self.advance)

    def with_advance(self, advance: int) -> System:
        """The same transfer function, written with a larger ``advance``."""
        if advance == self.advance:
            return self
        later = self @ System.delay(self.shape[1], advance - self.advance)
        return System(later.A, later.B, later.C, later.D, advance)

    def __matmul__(self, first: System) -> System:
        """The series connection: ``first`` acts first."""
        check_cancelled()
        dynamics = _diagonal([self.A, first.A])
        dynamics[: self.order, self.order :] = self.B @ first.C
        return System(
            dynamics,
            np.vstack([self.B @ first.D, first.B]),
            np.hstack([self.C, self.D @ first.C]),
            self.D @ first.D,
            self.advance + first.advance,
        )

    def __add__(self, other: System) -> System:
        return stack([self, other]).scaled(np.tile(np.eye(self.shape[0]), 2))

    def __neg__(self) -> System:
        return self.scaled(-1.0)

    def __sub__(self, other: System) -> System:
        return self + -other


def stack(systems: Sequence[System]) -> System:
    """Systems that share their inputs, one above the other."""
    advance = max(system.advance for system in systems)
    parts = [system.with_advance(advance) for system in systems]
    return System(
        _diagonal([part.A for part in parts]),
        np.vstack([part.B for part in parts]),
        _diagonal([part.C for part in parts]),
        np.vstack([part.D for part in parts]),
        advance,
    )


def beside(systems: Sequence[System]) -> System:
    """Systems whose outputs add, side by side."""
    return stack([system.T for system in systems]).T


def _times(factor: ArrayLike | None, matrix: Array, transposed: bool = False) -> Array:
    """``factor · matrix``. A diagonal factor is never written out, since channels can be thousands."""
    given = np.asarray(1.0 if factor is None else factor, dtype=float)
    if given.ndim < 2:
        return np.asarray(given.reshape(-1, 1) * matrix)
    return np.asarray((given.T if transposed else given) @ matrix)


def _diagonal(blocks: Sequence[Array]) -> Array:
    whole = np.zeros((sum(len(block) for block in blocks), sum(block.shape[1] for block in blocks)))
    row = column = 0
    for block in blocks:
        whole[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    return whole
