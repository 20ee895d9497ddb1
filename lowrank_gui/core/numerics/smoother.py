"""The fixed-interval smoother: the state given the whole record, and the moments that EM needs.

It runs backwards through the orthogonal arrays of the square-root filter, so it inverts no covariance,
and serves exact relations and an unstable H alike.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.kalman import Filtered, StateModel, filter_block, filter_blocks, refiltered
from lowrank_gui.core.numerics.recursions import lyapunov_pieces, multiply, propagate
from lowrank_gui.core.progress import Progress, silent

_KEPT_VALUES = 1 << 22
"""Blocks beyond this many numbers are filtered again on the way back, which bounds the memory."""


def blocks_backwards(
    model: StateModel, values: Array, starts: Sequence[int], progress: Progress = silent
) -> Iterator[Filtered]:
    """The filter's blocks, from the last to the first."""
    blocks: list[Filtered | tuple[int, Array, Array]] = []
    kept = 0
    for block in filter_blocks(model, values, starts):
        progress(0.3 * block.rows.stop / len(values), "Filtering")
        kept += block.size
        restart = block.rows.start, block.predicted[0].copy(), block.table.root[0].copy()
        blocks.append(block if kept <= _KEPT_VALUES or block.rows.stop == len(values) else restart)
    while blocks:
        entry = blocks.pop()
        block = entry if isinstance(entry, Filtered) else filter_block(model, values, starts, *entry)
        progress(1.0 - 0.7 * block.rows.stop / len(values), "Smoothing")
        yield block


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The state on ``rows``, given all the data. Row t has the covariance ``covariances[kinds[t]]``."""

    rows: slice
    means: Array
    kinds: Array
    covariances: Array
    with_next: Array
    """The covariance of the next state with this one, by kind."""
    deviance: float
    """Summed over the pieces, this is the record's."""


def _means_backwards(block: Filtered, later: Array) -> tuple[Array, Array]:
    """A block's smoothed states from last to first, and the mean of ξ that the block before it needs."""
    table, steps = block.table, block.steps[::-1]
    forcing = multiply(table.from_innovation, steps, block.innovations[::-1])
    errors = propagate(table.from_next, steps, forcing, later)[1:]
    return block.predicted[-2::-1] + multiply(table.root, steps, errors), errors[-1]


def smoothed_again(model: StateModel, blocks: Sequence[Filtered], values: Array) -> Array:
    """The smoothed states alone, for values that have the gaps of those that gave ``blocks``."""
    passes, mean = [], np.zeros(len(model.F))
    for block in blocks:
        passes.append(refiltered(model, block, values, mean))
        mean = passes[-1].predicted[-1]
    states, later = np.empty((len(values), len(mean))), np.zeros(len(mean))
    for block in reversed(passes):
        states[block.rows][::-1], later = _means_backwards(block, later)
    return states


def smoothed_pieces(
    model: StateModel, values: Array, starts: Sequence[int] = (0,), progress: Progress = silent
) -> Iterator[Smoothed]:
    """The smoother's pass, in pieces of bounded size from the end of the record to its start."""
    states = len(model.F)
    mean, covariance = np.zeros(states), np.eye(states)
    for block in blocks_backwards(model, values, starts, progress):
        table, steps = block.table, block.steps[::-1]
        means, mean = _means_backwards(block, mean)
        told = np.concatenate([table.from_innovation, table.from_next], axis=2)
        untold = np.eye(states) - told @ told.transpose(0, 2, 1)
        next_roots = np.empty_like(table.root)
        next_roots[block.steps[-1]] = block.next_root
        leaves, first = np.unique(block.steps[:-1], return_index=True)
        next_roots[leaves] = table.root[block.steps[first + 1]]
        pieces = lyapunov_pieces(table.from_next, untold, steps, covariance, model.table_limit)
        for piece, kinds, recursion in pieces:
            labels = recursion.labels
            roots = table.root[labels]
            back = (roots @ table.from_next[labels]).transpose(0, 2, 1)
            yield Smoothed(
                slice(block.rows.stop - piece.stop, block.rows.stop - piece.start),
                means[piece][::-1],
                kinds[::-1],
                roots @ np.array(recursion.values) @ roots.transpose(0, 2, 1),
                next_roots[labels] @ np.array(recursion.before) @ back,
                0.0 if piece.start else block.deviance,
            )
            covariance = recursion.values[kinds[-1]]


@dataclass(frozen=True, eq=False)
class Estimates:
    """Combinations of the state given all the data, as samples × combinations."""

    means: Array
    variances: Array
    deviance: float


def readout_variances(readout: Array, covariances: Array) -> Array:
    """The diagonal of ``readout V readoutᵀ`` for each V, as kinds × rows."""
    variances = np.empty((len(covariances), len(readout)))
    stride = 1 + (1 << 20) // max(1, readout.size)
    for first in range(0, len(covariances), stride):
        part = slice(first, first + stride)
        variances[part] = np.einsum("kij,ij->ki", readout @ covariances[part], readout)
    return np.maximum(variances, 0.0)


def smooth(
    model: StateModel,
    values: Array,
    starts: Sequence[int] = (0,),
    readout: Array | None = None,
    progress: Progress = silent,
) -> Estimates:
    """``readout s(t)`` with its variance. The default readout is Z: each channel without its noise."""
    readout = model.Z if readout is None else readout
    means, variances = np.empty((len(values), len(readout))), np.empty((len(values), len(readout)))
    total = 0.0
    for piece in smoothed_pieces(model, values, starts, progress):
        means[piece.rows] = piece.means @ readout.T
        variances[piece.rows] = readout_variances(readout, piece.covariances)[piece.kinds]
        total += piece.deviance
    return Estimates(means, variances, total)


@dataclass(frozen=True, eq=False)
class Moments:
    """Expected sums for an EM step (Shumway and Stoffer, 1982). Pairs of samples stay within a run."""

    means: Array
    """The smoothed state, samples × states."""
    earlier: Array
    """Σ s(t) s(t)ᵀ over the pairs (t, t + 1)."""
    later: Array
    """Σ s(t + 1) s(t + 1)ᵀ."""
    across: Array
    """Σ s(t + 1) s(t)ᵀ."""
    pairs: int
    seen: Array
    """Σ s sᵀ over the samples where a channel is present, as channels × states × states."""
    with_values: Array
    """Σ y sᵀ over the same samples, as channels × states."""
    deviance: float


def moments(model: StateModel, values: Array, starts: Sequence[int] = (0,)) -> Moments:
    """The E step."""
    (samples, channels), states = values.shape, len(model.F)
    means = np.empty((samples, states))
    begins, ends = np.zeros(samples, dtype=bool), np.zeros(samples, dtype=bool)
    begins[list(starts)] = ends[np.asarray(starts) - 1] = True
    whole, at_begins, at_ends, across = np.zeros((4, states, states))
    unseen, with_values, total = np.zeros((channels, states * states)), np.zeros((channels, states)), 0.0
    for piece in smoothed_pieces(model, values, starts):
        means[piece.rows], total = piece.means, total + piece.deviance
        counts = np.bincount(piece.kinds, minlength=len(piece.covariances))
        whole += piece.means.T @ piece.means + np.tensordot(counts, piece.covariances, 1)
        counts = np.bincount(piece.kinds[~ends[piece.rows]], minlength=len(piece.covariances))
        across += np.tensordot(counts, piece.with_next, 1)
        at_begins += _squares(piece, np.flatnonzero(begins[piece.rows])).sum(axis=0)
        at_ends += _squares(piece, np.flatnonzero(ends[piece.rows])).sum(axis=0)
        missing = np.isnan(values[piece.rows])
        with_values += np.where(missing, 0.0, values[piece.rows]).T @ piece.means
        gaps = np.flatnonzero(missing.any(axis=1))
        for first in range(0, len(gaps), model.table_limit):
            rows = gaps[first : first + model.table_limit]
            unseen += missing[rows].T.astype(float) @ _squares(piece, rows).reshape(len(rows), -1)
    across += (means[1:] * ~begins[1:, None]).T @ means[:-1]
    seen = whole - unseen.reshape(channels, states, states)
    pairs = samples - len(starts)
    return Moments(means, whole - at_ends, whole - at_begins, across, pairs, seen, with_values, total)


def _squares(piece: Smoothed, rows: Array) -> Array:
    means = piece.means[rows]
    return np.asarray(means[:, :, None] * means[:, None, :] + piece.covariances[piece.kinds[rows]])
