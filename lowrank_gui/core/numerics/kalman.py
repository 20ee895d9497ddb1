"""The Kalman filter for records with gaps and several runs, and their exact Gaussian likelihood.

It is the square-root array filter (Kailath, Sayed and Hassibi, "Linear Estimation", chapter 12), which
stays accurate when the channels obey an exact relation. Each sample is first collapsed to at most as many
numbers as there are states (Jungbacker and Koopman, 2015), so a step costs in states and not in channels.

``values`` is samples × channels with NaN for gaps, and ``starts`` holds the first row of each run.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.recursions import SETTLED, follow, multiply, propagate
from lowrank_gui.core.progress import check_cancelled

NOISE_FLOOR = 1e-6
"""The least sensor noise, as a share of a channel's spread. It keeps exact relations regular."""
_BLOCK_VALUES = 1 << 18
_TABLE_VALUES = 1 << 19


@dataclass(frozen=True, eq=False)
class StateModel:
    """``s(t + 1) = F s(t) + w`` and ``y = Z s + v``. Q is the covariance of w, and R the variances of v.

    Each run starts from zero mean and the stationary covariance, or from ``start_root start_rootᵀ``.
    The filter keeps its gain once a step lowers the covariance by less than the share ``slack``.
    """

    F: Array
    Q: Array
    Z: Array
    R: Array
    start_root: Array | None = None
    slack: float = 0.0

    @staticmethod
    def of(W: System, noise: Array) -> StateModel:
        """``y = W e + noise``, for standard deviations ``noise``. The state is W's, followed by e."""
        size = W.order + W.shape[1]
        dynamics = np.zeros((size, size))
        dynamics[: W.order] = np.hstack([W.A, W.B])
        shocks = np.diag((np.arange(size) >= W.order).astype(float))
        return StateModel(dynamics, shocks, np.hstack([W.C, W.D]), np.asarray(noise, dtype=float) ** 2)

    @cached_property
    def shock_root(self) -> Array:
        powers, directions = np.linalg.eigh(self.Q)
        kept = powers > 1e-15 * powers[-1]
        return np.asarray(directions[:, kept] * np.sqrt(powers[kept]))

    @cached_property
    def first_root(self) -> Array:
        """A square root of the state's covariance at the start of a run."""
        return stationary_root(self.F, self.shock_root) if self.start_root is None else self.start_root

    @cached_property
    def noise(self) -> Array:
        """The sensors' standard deviations as the filter uses them, raised to the floor."""
        spread = np.linalg.norm(self.Z @ self.first_root, axis=1)
        noise = np.maximum(np.sqrt(self.R), NOISE_FLOOR * spread)
        return np.where(noise > 0, noise, 1.0)

    @property
    def table_limit(self) -> int:
        """The most distinct steps that one table holds."""
        return max(16, _TABLE_VALUES // len(self.F) ** 2)


def stationary_root(dynamics: Array, forcing: Array) -> Array:
    """L with ``L Lᵀ = A L Lᵀ Aᵀ + B Bᵀ``, by doubling. A pole on or outside the circle is drawn inside."""
    radius = np.abs(np.linalg.eigvals(dynamics)).max(initial=0.0)
    power = dynamics / max(1.0, radius / (1.0 - 1e-7))
    root = np.vstack([forcing.T, np.zeros_like(dynamics)])
    for _ in range(32):
        check_cancelled()
        root = triangle(np.vstack([root, root @ power.T]))
        if np.abs(power).max(initial=0.0) < 1e-12:
            break
        power = power @ power
    return root.T


@dataclass(frozen=True, eq=False)
class Steps:
    """The filter's distinct steps, stacked along the first axis.

    The error of the predicted state is ``root ξ``, with ξ white. With c the collapsed sample, the white
    innovation is ``ε = whiten c − look s``, and the next prediction ``F s + gain ε``. Looking back,
    ``ξ(t) = from_innovation ε(t) + from_next ξ(t + 1)`` plus a part that no data can tell.
    """

    root: Array
    whiten: Array
    look: Array
    gain: Array
    closed_loop: Array
    from_innovation: Array
    from_next: Array
    log_det: Array
    ends_run: Array


@dataclass(frozen=True, eq=False)
class Filtered:
    """The filter's pass over the block ``rows``. ``predicted`` has one more row, for the next sample."""

    rows: slice
    table: Steps
    steps: Array
    predicted: Array
    innovations: Array
    surprise: Array
    """Each sample's squared prediction error in units of its covariance: χ² with a degree for each value."""
    deviance: float
    next_root: Array
    bases: Array
    """For each pattern of gaps, the orthonormal basis that collapses a sample."""
    patterns: Array

    @property
    def size(self) -> int:
        """Roughly the numbers that this holds."""
        return int(2 * self.predicted.size + 7 * self.table.root.size + self.bases.size)


class _Riccati:
    """The covariance recursion. A label is twice a pattern's index, plus one at the last sample of a run."""

    def __init__(self, model: StateModel, patterns: Array, root: Array) -> None:
        from scipy.linalg.lapack import dgeqrf, dorgqr

        self._factor, self._expand = dgeqrf, dorgqr
        self._model, self._patterns, self._start = model, patterns, root
        self._whitened = model.Z / model.noise[:, None]
        states, self.width = len(model.F), min(model.Z.shape)
        self._array = np.eye(self.width + states + model.shock_root.shape[1], self.width + states)
        self._array[self.width + states :, self.width :] = model.shock_root.T
        self._upper = np.triu(np.ones((self.width + states,) * 2))
        self._maps: dict[int, Array] = {}
        self.bases: dict[int, Array] = {}
        self._roots: list[Array] = []
        self._log_dets: list[float] = []
        self._steps: list[tuple[Array, Array, Array, int]] = []

    def at(self, node: int) -> Array:
        return self._start if node < 0 else self._roots[node]

    def _map(self, pattern: int) -> Array:
        """The collapsed observation matrix above F."""
        if pattern not in self._maps:
            packed, scales, _, _ = self._factor(self._whitened * self._patterns[pattern][:, None])
            collapsed = packed[: self.width] * self._upper[: self.width, : packed.shape[1]]
            self.bases[pattern] = self._expand(packed[:, : self.width], scales)[0]
            self._maps[pattern] = np.vstack([collapsed, self._model.F])
        return self._maps[pattern]

    def add(self, node: int, label: int) -> None:
        root, width, size = self.at(node), self.width, len(self._upper)
        self._array[width:size] = self._map(label >> 1).dot(root).T
        packed, scales, _, _ = self._factor(self._array)
        upper = packed[:size] * self._upper
        rotation = self._expand(packed, scales)[0][width:size]
        self._roots.append(self._model.first_root if label & 1 else upper[width:, width:].T)
        self._log_dets.append(2.0 * float(np.log(np.abs(upper.diagonal()[:width])).sum()))
        self._steps.append((root, upper[:width], rotation, label))

    def join(self, node: int) -> bool:
        if self._steps[-1][3] & 1:
            return True
        # The determinant feels the smallest directions of the covariance, and the entries the largest.
        if abs(self._log_dets[-1] - self._log_dets[node]) > 10 * SETTLED + self._model.slack:
            return False
        new, old = self._roots[-1], self._roots[node]
        spread = np.linalg.norm(self._model.first_root, axis=1)
        present = np.linalg.norm(new, axis=1)
        # A covariance that grows is never cut short, since the bands would be too narrow.
        slack = self._model.slack * np.all(present <= np.linalg.norm(old, axis=1) + SETTLED * spread)
        allowed = SETTLED * np.outer(spread, spread) + slack * np.outer(present, present)
        if np.any(np.abs(new @ new.T - old @ old.T) > allowed):
            return False
        if self._steps[-1][0] is old and self._repels():
            return False
        # Two roots of one covariance differ by a rotation of ξ.
        left, _, right = np.linalg.svd(new.T @ old)
        rotation = self._steps[-1][2]
        rotation[:, self.width :] = rotation[:, self.width :] @ left @ right
        return True

    def _repels(self) -> bool:
        """Whether the newest step's closed loop is unstable, so that the covariance only seems to rest.

        That happens when the channels that reveal a zero outside the circle have just been lost.
        """
        _, upper, _, label = self._steps[-1]
        gain = np.linalg.solve(upper[:, : self.width], upper[:, self.width :]).T
        closed_loop = self._model.F - gain @ self._map(label >> 1)[: self.width]
        return bool(np.abs(np.linalg.eigvals(closed_loop)).max() > 1.0 + 1e-9)

    def table(self) -> Steps:
        root, upper, rotation, labels = (np.array(part) for part in zip(*self._steps, strict=True))
        width, goes_on = self.width, (1 - (labels & 1))[:, None, None]
        whiten = np.linalg.inv(upper[:, :, :width]).transpose(0, 2, 1)
        look = whiten @ np.array([self._maps[label >> 1][:width] for label in labels.tolist()])
        gain = upper[:, :, width:].transpose(0, 2, 1) * goes_on
        return Steps(
            root,
            whiten,
            look,
            gain,
            self._model.F * goes_on - gain @ look,
            rotation[:, :, :width],
            rotation[:, :, width:] * goes_on,
            np.array(self._log_dets),
            (labels & 1).astype(bool),
        )


def _patterns(present: Array) -> tuple[Array, Array]:
    """The distinct rows of ``present``, and the index of each row among them."""
    if (present == present[0]).all():
        return present[:1], np.zeros(len(present), dtype=np.intp)
    packed = np.ascontiguousarray(np.packbits(present, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, indexes = np.unique(keys, return_index=True, return_inverse=True)
    return present[first], indexes


def filter_block(
    model: StateModel, values: Array, starts: Sequence[int], first: int, mean: Array, root: Array
) -> Filtered:
    """Filter from row ``first``, whose state has this mean and root, for as long as bounded memory allows."""
    block = values[first : first + max(64, _BLOCK_VALUES // max(model.Z.shape))]
    present = ~np.isnan(block)
    patterns, indexes = _patterns(present)
    labels = 2 * indexes
    ends = np.asarray(starts, dtype=np.intp) - 1 - first
    labels[ends[(ends >= 0) & (ends < len(block))]] += 1
    riccati = _Riccati(model, patterns, root)
    steps, node = follow(riccati, labels, model.table_limit)
    table, count = riccati.table(), len(steps)

    used, indexes = np.unique(indexes[:count], return_inverse=True)
    bases = np.array([riccati.bases[pattern] for pattern in used.tolist()])
    rows, nothing = slice(first, first + count), np.zeros(0)
    gains = Filtered(rows, table, steps, nothing, nothing, nothing, 0.0, riccati.at(node), bases, indexes)
    return refiltered(model, gains, values, mean)


def refiltered(model: StateModel, block: Filtered, values: Array, mean: Array) -> Filtered:
    """The block for other values with the same gaps, which have the same gains."""
    table, steps, present = block.table, block.steps, ~np.isnan(values[block.rows])
    scaled = np.where(present, values[block.rows], 0.0) / model.noise
    collapsed = multiply(block.bases.transpose(0, 2, 1), block.patterns, scaled)
    scaled -= multiply(block.bases, block.patterns, collapsed)

    white = multiply(table.whiten, steps, collapsed)
    predicted = propagate(table.closed_loop, steps, multiply(table.gain, steps, white), mean)
    white -= multiply(table.look, steps, predicted)
    surprise = np.einsum("ij,ij->i", white, white) + np.einsum("ij,ij->i", scaled, scaled)
    total = surprise.sum() + table.log_det[steps].sum() + 2.0 * present.sum(axis=0) @ np.log(model.noise)
    return replace(block, predicted=predicted, innovations=white, surprise=surprise, deviance=float(total))


def filter_blocks(model: StateModel, values: Array, starts: Sequence[int] = (0,)) -> Iterator[Filtered]:
    """The filter's pass over the whole record, a block at a time."""
    first, mean, root = 0, np.zeros(len(model.F)), model.first_root
    while first < len(values):
        block = filter_block(model, values, starts, first, mean, root)
        yield block
        first, mean, root = block.rows.stop, block.predicted[-1].copy(), block.next_root


def deviance(model: StateModel, values: Array, starts: Sequence[int] = (0,)) -> float:
    """−2 log likelihood of the values that are present, without the constant log 2π for each."""
    return sum(block.deviance for block in filter_blocks(model, values, starts))
