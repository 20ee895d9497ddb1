"""What there is to say about each root on a pole-zero map or in a table."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.curves import RootSet

State = Literal["inside", "outside", "marginal", "doubtful", "cancelled", "far", "spare"]

SAME = 1e-4
"""Roots this close, relative to their size, are one. Round-off splits a triple root by about 1e-5."""
ON_CIRCLE = 1e-6

STATE_WORDS: dict[State, str] = {
    "inside": "inside",
    "outside": "outside",
    "marginal": "on the circle",
    "doubtful": "undecided",
    "cancelled": "cancelled",
    "far": "like a delay",
    "spare": "not needed",
}
_STATE_PHRASES: dict[State, str] = {
    "inside": "inside the circle",
    "outside": "outside the circle",
    "marginal": "on the circle",
    "doubtful": "undecided: the data leave its side of the circle open, or do not confirm it",
    "cancelled": "a pole and a zero cancel here",
    "far": "so far out that it only stands in for a delay",
    "spare": "where a pole and a zero of H nearly cancel, and the data do not need them",
}


def complex_text(value: complex, digits: int = 4) -> str:
    text = f"{value.real + 0.0:.{digits}g}"
    if value.imag:
        text += f" {'+' if value.imag > 0 else '−'} {abs(value.imag):.{digits}g}j"
    return text.replace("-", "−")


@dataclass(frozen=True)
class NotedRoot:
    """``radial_error`` is how far its confidence region reaches along the radius.

    The region is linearised, and a verdict tests the whole circle. Where they disagree there is no error.
    """

    kind: Literal["pole", "zero", "entry zero"]
    value: complex
    multiplicity: int
    state: State
    radial_error: float | None = None

    def matches(self, value: complex) -> bool:
        """Whether this root or its conjugate is at ``value``."""
        distance = min(abs(self.value - value), abs(self.value.conjugate() - value))
        return distance <= 10 * SAME * max(1.0, abs(value))

    def describe(self) -> str:
        times = f" (×{self.multiplicity})" if self.multiplicity > 1 else ""
        where = f"at z = {complex_text(self.value)}{times}, |z| = {abs(self.value):.4g}"
        if self.kind == "entry zero":
            return f"zero of this entry only {where}; the whole block keeps its rank there"
        return f"{self.kind} {where}, {_STATE_PHRASES[self.state]}"


@lru_cache(maxsize=32)
def noted_roots(roots: RootSet) -> tuple[NotedRoot, ...]:
    """Each distinct root of a set, with its multiplicity and where it lies. A worker fills the cache."""
    poles, zeros, entry_zeros = (
        np.asarray(v, complex) for v in (roots.poles, roots.zeros, roots.entry_zeros)
    )
    noted = []
    for kind, values, opposite in (("pole", poles, zeros), ("zero", zeros, poles)):
        for value, count in distinct(values):
            error = _radial_error(roots, kind, value)
            cancelled = roots.scalar and np.count_nonzero(_same(opposite, value)) >= count
            doubtful = error is not None and abs(abs(value) - 1) < error
            if kind in roots.judged:
                doubtful = bool(_same(roots.doubtful, value).any())
                if doubtful and error is not None and error < abs(abs(value) - 1):
                    error = None
            state = "cancelled" if cancelled else _state(value, doubtful)
            if state == "outside":
                state = (
                    "far"
                    if _same(roots.far, value).any()
                    else "spare"
                    if _same(roots.spare, value).any()
                    else state
                )
            noted.append(NotedRoot("pole" if kind == "pole" else "zero", value, count, state, error))
    for value, count in distinct(entry_zeros):
        if not _same(np.append(zeros, poles), value).any():
            noted.append(NotedRoot("entry zero", value, count, _state(value, False)))
    return tuple(noted)


def _same(values: Array, value: complex) -> Array:
    return np.abs(values - value) <= SAME * max(1.0, abs(value))


def distinct(values: Array) -> list[tuple[complex, int]]:
    """Each finite root once, with its multiplicity and without round-off in a part that is zero."""
    groups = []
    values = values[np.isfinite(values)]
    while len(values):
        near = _same(values, values[0])
        centre = complex(values[near].mean())
        real, imag = (0.0 if abs(part) < 1e-10 else part for part in (centre.real, centre.imag))
        groups.append((complex(real, imag), int(near.sum())))
        values = values[~near]
    return groups


def _radial_error(roots: RootSet, kind: str, value: complex) -> float | None:
    for region in roots.regions:
        if region.kind == kind and abs(region.centre - value) <= SAME * max(1.0, abs(value)):
            turn = np.angle(value) - region.angle
            return float(np.hypot(region.semi_axes[0] * np.cos(turn), region.semi_axes[1] * np.sin(turn)))
    return None


def _state(value: complex, doubtful: bool) -> State:
    beyond = abs(value) - 1
    if abs(beyond) <= ON_CIRCLE:
        return "marginal"
    if doubtful:
        return "doubtful"
    return "outside" if beyond > 0 else "inside"
