"""One scalar transfer function of a design, held by its roots so that they can be dragged."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError

RootKind = Literal["zero", "pole"]
Point = tuple[float, float]
"""A root as (real part, imaginary part ≥ 0). Off the real axis it stands for its conjugate too."""

MAX_DEGREE = 40
MAX_ZERO_RADIUS = 1e6
_NEGLIGIBLE = 1e-11
_SAME_ROOT = 1e-11


@dataclass(frozen=True)
class Entry:
    """gain · z^(−delay) · Π(1 − zero·z⁻¹) / Π(1 − pole·z⁻¹), with every pole inside the unit circle."""

    gain: float = 1.0
    zeros: tuple[Point, ...] = ()
    poles: tuple[Point, ...] = ()
    delay: int = 0

    def __post_init__(self) -> None:
        zeros, poles = np.abs(self.roots("zero")), np.abs(self.roots("pole"))
        if not (abs(self.gain) < 1e100 and np.isfinite(zeros).all() and np.isfinite(poles).all()):
            raise LowRankError("The gain, poles and zeros must be finite numbers.", "model")
        if self.delay < 0 or max(len(zeros) + self.delay, len(poles)) > MAX_DEGREE:
            raise LowRankError(f"Degrees and delays must lie between 0 and {MAX_DEGREE}.", "model")
        if zeros.max(initial=0.0) > MAX_ZERO_RADIUS:
            raise LowRankError("A zero that far out is a delay: start the numerator with 0 instead.", "model")
        if poles.max(initial=0.0) >= 1.0 - 1e-6:
            raise LowRankError(
                f"A pole at radius {poles.max():.4g} gives no stationary process. Keep every pole inside "
                "the unit circle.",
                "model",
                "unstable",
            )

    @staticmethod
    def from_coefficients(numerator: ArrayLike, denominator: ArrayLike = (1.0,)) -> "Entry":
        """From the coefficients of 1, z⁻¹, z⁻², … Leading zeros of the numerator are a delay."""
        num, den = (np.asarray(part, dtype=float).ravel() for part in (numerator, denominator))
        if not (np.isfinite(num).all() and np.isfinite(den).all()):
            raise LowRankError("Coefficients must be finite numbers.", "model")
        if max(len(num), len(den)) > MAX_DEGREE + 1:
            raise LowRankError(f"Give at most {MAX_DEGREE + 1} coefficients.", "model")
        if len(den) == 0 or abs(den[0]) <= _NEGLIGIBLE * np.abs(den).max():
            raise LowRankError("The denominator must start with a number other than 0.", "model")
        kept = np.flatnonzero(np.abs(num) > _NEGLIGIBLE * np.abs(num).max(initial=0.0))
        if len(kept) == 0:
            return Entry(0.0)
        zeros, poles = np.roots(num[kept[0] : kept[-1] + 1]), np.roots(np.trim_zeros(den, "b"))
        return Entry(float(num[kept[0]]) / float(den[0]), points(zeros), points(poles), int(kept[0]))

    def points(self, kind: RootKind) -> tuple[Point, ...]:
        return self.zeros if kind == "zero" else self.poles

    def roots(self, kind: RootKind) -> Array:
        """All zeros or poles, conjugates included."""
        return expand(self.points(kind))

    @property
    def numerator(self) -> Array:
        return np.concatenate([np.zeros(self.delay), self.gain * polynomial(self.zeros)])

    @property
    def denominator(self) -> Array:
        return polynomial(self.poles)

    def at(self, z: Array) -> Array:
        """The value at each point of ``z`` (F,)."""
        lag = 1.0 / z[:, None]
        zeros = np.prod(1.0 - self.roots("zero") * lag, axis=1)
        return self.gain * lag[:, 0] ** self.delay * zeros / np.prod(1.0 - self.roots("pole") * lag, axis=1)


def points(roots: Iterable[complex]) -> tuple[Point, ...]:
    """One point for each real root and each conjugate pair of a real polynomial."""
    return tuple(sorted((float(root.real), float(abs(root.imag))) for root in roots if root.imag >= 0))


def expand(given: Iterable[Point]) -> Array:
    """The roots that the points stand for."""
    pairs = ([complex(x, y), complex(x, -y)] if y else [complex(x)] for x, y in given)
    return np.array([root for pair in pairs for root in pair], dtype=complex)


def polynomial(given: Iterable[Point]) -> Array:
    """The coefficients of Π(1 − root·z⁻¹)."""
    return np.atleast_1d(np.poly(expand(given))).real


def find(given: Sequence[Point], point: Point) -> int | None:
    """Where ``point`` stands among the given ones, allowing for the round-off of root finding."""
    return next((k for k, other in enumerate(given) if math.dist(point, other) <= _SAME_ROOT), None)


def without(given: Sequence[Point], others: Iterable[Point]) -> list[Point]:
    """The given points less the others, counting multiplicity."""
    rest = list(given)
    for point in others:
        if (index := find(rest, point)) is not None:
            del rest[index]
    return rest


Matrix = tuple[tuple[Entry, ...], ...]
"""A transfer matrix, as rows of entries."""
