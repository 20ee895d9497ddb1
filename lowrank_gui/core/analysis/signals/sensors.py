"""Which sensors are needed, and what each source explains, as the model predicts it.

Given the channels S, the error in channel j has the spectrum ``w_j (I + Σ w_i* w_i / r_i)⁻¹ w_j*``, where
w is a row of W and r a noise variance (the Wiener smoother). That is an m × m problem at each frequency.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.numerics.kalman import StateModel, stationary_root
from lowrank_gui.core.progress import Progress, check_cancelled, silent
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.tolerances import EQUAL_SUBSETS, LEAST_NOISE

_ALL_SUBSETS = 70
_MOST_KEPT = 30


@dataclass(frozen=True)
class Subset:
    """The best sensors to keep, of one number. Errors are rms shares of each channel's spread."""

    kept: tuple[int, ...]
    error: float
    """Over all channels, the kept ones too."""
    worst: float


@dataclass(frozen=True, eq=False)
class SensorStudy:
    """``alone[k]`` is the error of channel k when all the others rebuild it, NaN for a constant one.

    It is a share of ``spread``, the standard deviation that the sources give each channel.
    """

    alone: Array
    spread: Array
    subsets: tuple[Subset, ...]


def source_shares(model: Model) -> Array:
    """The share of each channel's variance (less F_u u) from each source, and last from sensor noise."""
    state = StateModel.of(model.delay_free.spectral_factor, model.noise)
    roots = (stationary_root(state.F, shock[:, None]) for shock in np.eye(len(state.F))[-model.rank :])
    parts = np.column_stack([*(np.sum((state.Z @ root) ** 2, axis=1) for root in roots), state.R])
    total = parts.sum(axis=1, keepdims=True)
    return np.asarray(parts / np.where(total > 0, total, np.nan))


class _Wiener:
    """W on a grid, with each varying channel scaled to unit variance."""

    def __init__(self, model: Model) -> None:
        W = model.delay_free.spectral_factor.rows(self.columns(model))
        omega = frequency_grid(1e-4, np.linalg.eigvals(W.A), 60 if W.shape[0] > 100 else 140)
        edges = np.concatenate([[0.0], (omega[1:] + omega[:-1]) / 2, [np.pi]])
        self.weights, rows = np.diff(edges) / np.pi, W.response(omega)
        spread = np.sqrt(self.weights @ np.sum(np.abs(rows) ** 2, axis=2))
        spread = np.maximum(spread, 1e-12 * np.maximum(model.noise[self.columns(model)], 1e-280))
        self.rows, self.spread = rows / spread[:, None], spread
        noise = np.maximum(model.noise[self.columns(model)] / spread, LEAST_NOISE)
        self.whitened = self.rows / noise[:, None]
        self.wanted = self.weights[:, None, None] * (_adjoint(self.rows) @ self.rows) / len(noise)

    @staticmethod
    def columns(model: Model) -> list[int]:
        return sorted(model.y1 + model.y2)

    def covariance(self, kept: Sequence[int]) -> Array:
        check_cancelled()
        seen = self.whitened[:, list(kept)]
        return np.asarray(np.linalg.inv(np.eye(seen.shape[2]) + _adjoint(seen) @ seen))

    def error(self, kept: Sequence[int]) -> float:
        return float(np.sqrt(max(np.einsum("fij,fji->", self.wanted, self.covariance(kept)).real, 0.0)))

    def channel_errors(self, kept: Sequence[int]) -> Array:
        return np.asarray(np.sqrt(self.weights @ _forms(self.rows, self.covariance(kept))))

    def errors_with_one_more(self, kept: Sequence[int]) -> Array:
        """``error`` for ``kept`` and each other channel, by rank-one updates."""
        covariance = self.covariance(kept)
        falls = _forms(self.whitened, covariance @ self.wanted @ covariance)
        falls = (falls / (1.0 + _forms(self.whitened, covariance))).sum(axis=0)
        errors = np.sqrt(np.maximum(self.error(kept) ** 2 - falls, 0.0))
        errors[list(kept)] = np.inf
        return np.asarray(errors)

    def errors_left_out(self) -> Array:
        everything = self.covariance(range(self.rows.shape[1]))
        spare = np.maximum(1.0 - _forms(self.whitened, everything), 1e-14)
        return np.asarray(np.sqrt(np.minimum(self.weights @ (_forms(self.rows, everything) / spare), 1.0)))


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().transpose(0, 2, 1)


def _forms(rows: Array, matrices: Array) -> Array:
    return np.asarray(np.maximum(np.sum((rows @ matrices) * rows.conj(), axis=2).real, 0.0))


def _first_near_best(errors: Array) -> int:
    """Among near equals, the file's order decides. Errors at the level of rounding are all equal."""
    return int(np.argmax(errors <= max(EQUAL_SUBSETS * errors.min(), 10 * LEAST_NOISE)))


def study_sensors(model: Model, progress: Progress = silent) -> SensorStudy:
    """Every subset is tried where they are few. Otherwise the best one grows by a sensor, and swaps."""
    wiener, columns = _Wiener(model), _Wiener.columns(model)
    count, most = len(columns), min(len(columns), max(_MOST_KEPT, model.rank + 2))
    alone, spread = np.full((2, len(model.names)), np.nan)
    alone[columns], spread[columns] = wiener.errors_left_out(), wiener.spread
    subsets, kept = [], list[int]()
    for size in range(1, most + 1):
        progress(size / most, "Comparing sets of sensors")
        if comb(count, size) <= _ALL_SUBSETS:
            choices = list(combinations(range(count), size))
            kept = list(choices[_first_near_best(np.array([wiener.error(one) for one in choices]))])
        else:
            kept.append(_first_near_best(wiener.errors_with_one_more(kept)))
            for _ in range(size if size <= 2 * model.rank + 2 else 0):
                kept = [*kept[1:], _first_near_best(wiener.errors_with_one_more(kept[1:]))]
        chosen = tuple(columns[k] for k in sorted(kept))
        subsets.append(Subset(chosen, wiener.error(kept), float(wiener.channel_errors(kept).max())))
    return SensorStudy(alone, spread, tuple(subsets))


def static_rebuild(training: Array, values: Array, lost: Sequence[int]) -> Array:
    """The lost columns of ``values`` by least squares on the others at the same sample: the plain rival."""
    rest = [k for k in range(values.shape[1]) if k not in lost]
    rows = training[~np.isnan(training).any(axis=1)][:100_000]
    if len(rows) <= 2 * len(rest):
        return np.full((len(values), len(lost)), np.nan)
    means, scales = rows.mean(axis=0), np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), 1.0)
    level = rows - means
    weights = np.linalg.lstsq(level[:, rest] / scales[rest], level[:, list(lost)], rcond=1e-8)[0]
    return np.asarray((values - means)[:, rest] / scales[rest] @ weights + means[list(lost)])


def relative_errors(rebuilt: Array, measured: Array) -> Array:
    """Each column's rms error as a share of its spread, where both have values; else NaN."""
    errors = np.full(measured.shape[1], np.nan)
    for k, (ours, theirs) in enumerate(zip(rebuilt.T, measured.T, strict=True)):
        known = ~np.isnan(ours - theirs)
        if known.any() and np.ptp(theirs[known]) > 0:
            errors[k] = np.sqrt(np.mean((ours - theirs)[known] ** 2)) / theirs[known].std()
    return errors
