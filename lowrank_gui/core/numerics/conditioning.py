"""The distribution of a record's missing values, given the others and a long autoregression.

The whitened residuals are linear in the missing values, so those solve a banded least-squares problem,
whose triangular factor gives their covariance and the exact likelihood. It is factorised by QR, block after
block. A Kalman filter would carry every lag of every channel as a state. Here the cost is in the missing
values alone, and an exact relation keeps its digits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg.lapack import dgeqrf, dtrtri

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.runs import run_slices
from lowrank_gui.core.progress import check_cancelled

_BLOCK_UNKNOWNS = 40
_BLOCK_VALUES = 384
_MEAN_WEIGHT = 0.1
"""A weak pull of each run's means to zero, which decides those of a channel that the run lacks."""


@dataclass(frozen=True, eq=False)
class Whitener:
    """``matrix`` is lower triangular, and turns a window ``[y(t − order), …, y(t)]`` into white noise.

    Its last rows are the autoregression, and the others the shorter ones that start a run.
    ``ridge`` is the standard deviation that is added to every value, so that exact relations weigh finitely.
    """

    matrix: Array
    channels: int
    ridge: float

    @staticmethod
    def of(root: Array, channels: int, ridge: float) -> "Whitener":
        """``root`` is a root of the window's covariance."""
        upper = triangle(np.vstack([root, ridge * np.eye(root.shape[1])]))
        return Whitener(dtrtri(upper)[0].T, channels, ridge)

    @property
    def order(self) -> int:
        return len(self.matrix) // self.channels - 1

    @property
    def random(self) -> Array:
        """Which rows are more than an exact relation with its ridge, as (order + 1) × channels."""
        return np.asarray(np.linalg.norm(self.matrix, axis=1) < 0.1 / self.ridge).reshape(-1, self.channels)


class Conditioned(NamedTuple):
    """``values`` has the missing ones' conditional means, or a draw. ``deviance`` is −2 log likelihood.

    ``scatter`` is the conditional covariance of ``[y(t − lags), …, y(t)]``, summed over the windows.
    """

    values: Array
    scatter: Array
    deviance: float


class _Block(NamedTuple):
    """The first rows of the factor. The columns are the gaps' ``places``, the means and the data."""

    start: int
    stop: int
    places: Array
    rows: Array


def condition(
    values: Array,
    starts: Sequence[int],
    whitener: Whitener,
    lags: int = 0,
    rng: np.random.Generator | None = None,
) -> Conditioned:
    """Each run has its own means. ``lags`` is at least the order. With ``rng`` the gaps are drawn."""
    solver = _Solver(whitener, max(lags, whitener.order), float(np.isnan(values).sum() / len(values)), rng)
    whole, deviance = values.copy(), 0.0
    for run in run_slices(starts, len(values)):
        blocks, means, cost = solver.factorise(values[run])
        solver.substitute(blocks, means, whole[run])
        deviance += cost
    return Conditioned(whole, solver.scatter(), deviance)


class _Solver:
    """A block's equations are those of ``length`` samples. Its columns begin ``lags`` samples earlier."""

    def __init__(self, whitener: Whitener, lags: int, rate: float, rng: np.random.Generator | None) -> None:
        c, order = whitener.channels, whitener.order
        self.channels, self.lags, self.rng = c, lags, rng
        self.length = int(max(lags + 1, min(_BLOCK_UNKNOWNS / max(rate, 1e-9), _BLOCK_VALUES // c)))
        width, head = (self.length + lags) * c, order * c
        self.later = np.zeros((self.length * c, width))
        for t in range(self.length):
            self.later[t * c : (t + 1) * c, (t + lags - order) * c : (t + lags + 1) * c] = whitener.matrix[
                -c:
            ]
        self.first = self.later.copy()
        self.first[:head] = 0.0
        self.first[:head, lags * c : lags * c + head] = whitener.matrix[:head, :head]
        self.logs = np.log(np.abs(np.diag(whitener.matrix))).reshape(-1, c).sum(axis=1)
        self.random = whitener.random
        self.inner, self.ends = np.zeros((width, width)), np.zeros(((lags + 1) * c,) * 2)
        self.levels = [part.reshape(len(part), -1, c).sum(axis=1) for part in (self.first, self.later)]

    def factorise(self, run: Array) -> tuple[list[_Block], Array, float]:
        """The run's blocks, its means and its deviance."""
        c, lags, length = self.channels, self.lags, self.length
        missing = np.concatenate([np.zeros(lags * c, dtype=bool), np.isnan(run).ravel()])
        known = np.concatenate([np.zeros(lags * c), np.nan_to_num(run).ravel()])
        orders = np.minimum(np.arange(len(run)), len(self.logs) - 1)
        deviance = -2.0 * float(self.logs[orders].sum())
        carried, blocks = _MEAN_WEIGHT * np.eye(c + 1) * (np.arange(c + 1) < c), []
        for start in range(0, len(run), length):
            check_cancelled()
            stop = min(start + length, len(run))
            window, count = slice(start * c, (stop + lags) * c), (stop - start) * c
            equations = (self.later if start else self.first)[:count, : count + lags * c]
            places = np.flatnonzero(missing[window])
            size, old = len(places), len(carried) - c - 1
            stacked = np.zeros((count + len(carried), size + c + 1), order="F")
            stacked[:count, :size] = equations[:, places]
            stacked[:count, size:-1] = -self.levels[start > 0][:count]
            stacked[:count, -1] = -(equations @ known[window])
            if self.rng is not None:
                stacked[:count, -1] += (
                    self.rng.standard_normal(count) * self.random[orders[start:stop]].ravel()
                )
            stacked[count:, :old], stacked[count:, size:] = carried[:, :old], carried[:, old:]
            upper = np.triu(dgeqrf(stacked, overwrite_a=True)[0][: size + c + 1])
            done = size if stop == len(run) else int(np.searchsorted(places, count))
            deviance += 2.0 * float(np.log(np.abs(upper.diagonal()[:done]) + 1e-300).sum())
            blocks.append(_Block(start, stop, places, upper[:done].copy()))
            carried = upper[done:, done:]
        return blocks, np.linalg.solve(carried[:c, :c], carried[:c, c]), deviance + float(carried[c, c] ** 2)

    def substitute(self, blocks: list[_Block], means: Array, whole: Array) -> None:
        """Put the solution into ``whole``, from the end backwards, and add up its covariance."""
        c, lags = self.channels, self.lags
        solution, covariance = np.zeros(0), np.zeros((0, 0))
        for start, stop, places, rows in reversed(blocks):
            check_cancelled()
            size, done = len(places), len(rows)
            solution, covariance = solution[: size - done], covariance[: size - done, : size - done]
            if done:
                inverse = dtrtri(rows[:, :done])[0]
                gain = -inverse @ rows[:, done:size]
                own = inverse @ (rows[:, -1] - rows[:, size:-1] @ means) + gain @ solution
                whole[start - lags + places[:done] // c, places[:done] % c] = own
                solution, cross, later = np.concatenate([own, solution]), gain @ covariance, covariance
                covariance = np.empty((size, size))
                covariance[:done, :done] = inverse @ inverse.T + cross @ gain.T
                covariance[:done, done:], covariance[done:, :done], covariance[done:, done:] = (
                    cross,
                    cross.T,
                    later,
                )
            if start and stop - start == self.length:
                self.inner[places[:, None], places] += covariance
            elif size:
                spread = np.zeros_like(self.inner)
                spread[places[:, None], places] = covariance
                self.ends += self._over_windows(spread, 0 if start else lags, stop - start)

    def scatter(self) -> Array:
        return self.ends + self._over_windows(self.inner, 0, self.length)

    def _over_windows(self, spread: Array, first: int, last: int) -> Array:
        corners = self.channels * np.arange(first, last)
        windows = sliding_window_view(spread, self.ends.shape)
        return np.asarray(sum((windows[k, k] for k in corners), np.zeros_like(self.ends)))
