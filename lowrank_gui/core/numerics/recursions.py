"""Recursions whose matrices change with the pattern of gaps, and mostly repeat.

A Kalman filter's covariances do not depend on the data, and settle wherever the pattern is constant or
periodic. Each distinct step is therefore computed once, and samples refer to it by its index in a table.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import check_cancelled

SETTLED = 1e-10
"""A covariance has settled when a step changes it by less than this share, far below statistical errors."""
_LONG = 64
"""From this many samples of one step on, matrix products are faster than a loop over the samples."""
_GATHERED = 1 << 20
"""The most table entries that are copied out at once."""


class Recursion(Protocol):
    """A table that grows by one step at a time. Step k ends in node k, and node −1 is the start."""

    def add(self, node: int, label: int) -> None:
        """Append the step that leaves ``node`` under ``label``."""

    def join(self, node: int) -> bool:
        """If the newest step ends close to ``node``, make it end there, and say so."""


def stretches(labels: Array) -> Iterator[tuple[int, int, int]]:
    """(start, stop, label) for each stretch of equal labels."""
    edges = np.flatnonzero(np.diff(labels)) + 1
    starts = [0, *edges.tolist()]
    return zip(starts, [*starts[1:], len(labels)], labels[starts].tolist(), strict=True)


def follow(recursion: Recursion, labels: Array, most: int) -> tuple[Array, int]:
    """Each sample's step, and the last node. It ends early where a step beyond ``most`` would be needed."""
    steps = np.empty(len(labels), dtype=np.intp)
    known: dict[tuple[int, int], tuple[int, int]] = {}
    latest: dict[int, int] = {}
    fixed: dict[int, int] = {}
    node = -1
    for start, stop, label in stretches(labels):
        for sample in range(start, stop):
            if (node, label) not in known:
                step = len(known)
                if step == most:
                    return steps[:sample], node
                check_cancelled()
                recursion.add(node, label)
                near = (end for end in (fixed.get(label), latest.get(label)) if end is not None)
                latest[label] = next((end for end in near if recursion.join(end)), step)
                known[node, label] = step, latest[label]
            step, end = known[node, label]
            if end == node:
                fixed[label] = node
                steps[sample:stop] = step
                break
            steps[sample], node = step, end
    return steps, node


def _pieces(steps: Array, most: int) -> Iterator[tuple[slice, bool]]:
    """Long stretches of one step (True), and what lies between them, at most ``most`` samples at a time."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(steps)) + 1, [len(steps)]])
    long = np.flatnonzero(np.diff(edges) >= _LONG)
    done = 0
    for start, stop in [*zip(edges[long], edges[long + 1], strict=True), (len(steps), len(steps))]:
        for first in range(done, start, most):
            check_cancelled()
            yield slice(first, min(first + most, start)), False
        if stop > start:
            check_cancelled()
            yield slice(start, stop), True
        done = stop


def multiply(table: Array, steps: Array, vectors: Array) -> Array:
    """``table[steps[t]] @ vectors[t]`` for every t."""
    result = np.empty((len(steps), table.shape[1]))
    for piece, constant in _pieces(steps, 1 + _GATHERED // max(1, table[0].size)):
        if constant:
            result[piece] = vectors[piece] @ table[steps[piece.start]].T
        else:
            result[piece] = (table[steps[piece]] @ vectors[piece, :, None])[:, :, 0]
    return result


def propagate(table: Array, steps: Array, forcing: Array, state: Array) -> Array:
    """x(0) = ``state`` to x(N), for ``x(t + 1) = table[steps[t]] x(t) + forcing[t]``."""
    states = np.concatenate([state[None], forcing])
    for piece, constant in _pieces(steps, 2048):
        if constant:
            _scan(table[steps[piece.start]], states[piece.start : piece.stop + 1])
        else:
            for t, step in enumerate(steps[piece].tolist(), piece.start):
                states[t + 1] += table[step].dot(states[t])
    return states


def _scan(matrix: Array, rows: Array) -> None:
    """``rows[t + 1] += matrix rows[t]`` for each t in turn, in place, by a prefix scan over pairs."""
    if len(rows) > 1:
        odd, even = rows[1::2], rows[2::2]
        odd += rows[:-1:2] @ matrix.T
        _scan(_flush(matrix @ matrix), odd)
        even += odd[: len(even)] @ matrix.T


def _flush(matrix: Array) -> Array:
    """Entries that are about to become subnormal are dropped, since those are very slow to multiply."""
    return np.where(np.abs(matrix) < 1e-150, 0.0, matrix)


class Lyapunov:
    """The recursion ``X ← M X Mᵀ + S``, with M and S from tables. ``values[k]`` is node k."""

    def __init__(self, matrices: Array, sources: Array, start: Array) -> None:
        self._matrices, self._sources, self._start = matrices, sources, start
        self.values: list[Array] = []
        self.before: list[Array] = []
        self.labels: list[int] = []

    def at(self, node: int) -> Array:
        return self._start if node < 0 else self.values[node]

    def add(self, node: int, label: int) -> None:
        matrix, before = self._matrices[label], self.at(node)
        self.values.append(matrix.dot(before).dot(matrix.T) + self._sources[label])
        self.before.append(before)
        self.labels.append(label)

    def join(self, node: int) -> bool:
        newest = self.values[-1]
        return bool(np.abs(newest - self.values[node]).max() <= SETTLED * np.abs(newest).max())


def lyapunov_pieces(
    matrices: Array, sources: Array, labels: Array, start: Array, most: int
) -> Iterator[tuple[slice, Array, Lyapunov]]:
    """Follow ``labels`` in pieces of at most ``most`` distinct steps. Yields each piece with its steps."""
    done = 0
    while done < len(labels):
        recursion = Lyapunov(matrices, sources, start)
        steps, node = follow(recursion, labels[done:], most)
        yield slice(done, done + len(steps)), steps, recursion
        start, done = recursion.at(node), done + len(steps)
