"""Cross-validated least squares from the products of each stretch of a record."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import UNEXCITED_POWER

FOLDS = 8
_SEGMENT = 64
_ROUND_OFF = 1e-13


@dataclass(frozen=True, eq=False)
class Samples:
    """Standardised ``sources`` (N, k) and ``targets`` (N, p), with any gaps filled.

    ``measured`` (N,) marks the rows whose targets count. ``starts`` has the first row of each run.
    ``shift`` is the delay, in samples, that has been taken out of the response's determinant.
    """

    sources: Array
    targets: Array
    measured: Array
    starts: tuple[int, ...] = (0,)
    shift: int = 0
    noise: Array | float = 0.0
    """The standard deviation of the sensor noise on each source."""
    source_scales: Array | float = 1.0
    target_scales: Array | float = 1.0
    """What the sources and the targets were divided by, if that is not the model's own gain."""

    def rows(self, before: int, after: int = 0) -> Array:
        """The measured rows with this many samples of their own run on either side."""
        edges = np.array([*self.starts, len(self.measured)])
        time = np.arange(len(self.measured))
        run = np.searchsorted(edges, time, side="right")
        return np.flatnonzero(self.measured & (time - edges[run - 1] >= before) & (edges[run] - time > after))

    @property
    def reach(self) -> int:
        """The most lags that leave the greater part of the runs to be used."""
        return max(2, len(self.measured) // len(self.starts) // 4)

    @property
    def band_edge(self) -> float:
        """The highest frequency, in rad/sample, up to which every source holds more than noise."""
        count = len(self.sources) // _SEGMENT
        if not count:
            return float(np.pi)
        segments = self.sources[: count * _SEGMENT].reshape(count, _SEGMENT, -1)
        lines = np.fft.rfft(segments * np.blackman(_SEGMENT)[:, None], axis=1)
        power = np.mean(np.abs(lines) ** 2, axis=0) / np.sum(np.blackman(_SEGMENT) ** 2)
        held = power >= np.maximum(UNEXCITED_POWER * power.mean(axis=0), 2.0 * self.noise**2)
        last = len(held) - np.argmax(held[::-1], axis=0).max()
        return float(min(np.pi, 2 * np.pi * last / _SEGMENT))


class Folds:
    """The products of ``columns`` (rows, count) over each of ``FOLDS`` stretches, less a common mean."""

    def __init__(self, columns: Array) -> None:
        self.rows = len(columns)
        columns -= columns.mean(axis=0)
        products = []
        for stretch in np.array_split(columns, FOLDS):
            check_cancelled()
            products.append(stretch.T @ stretch)
        self.own = np.array(products)
        self.whole = self.own.sum(axis=0)

    def fit(self, regressors: Array, targets: Array, ridge: float = 0.0) -> Array:
        """Coefficients (folds + 1, regressors, targets): with each stretch left out, and last with none."""
        check_cancelled()
        rest = np.concatenate([self.whole[None] - self.own, self.whole[None]])
        normal = rest[:, regressors[:, None], regressors]
        normal += (ridge + _ROUND_OFF * self.rows) * np.eye(len(regressors))
        return np.asarray(np.linalg.solve(normal, rest[:, regressors[:, None], targets]))

    def errors(self, regressors: Array, targets: Array, ridge: float = 0.0) -> Array:
        """The sum of squared errors (folds, targets) on each stretch, of the fit to the others."""
        theta = self.fit(regressors, targets, ridge)[:-1]
        pull = self.own[:, regressors[:, None], regressors] @ theta
        pull -= 2.0 * self.own[:, regressors[:, None], targets]
        errors = self.own[:, targets, targets] + np.sum(theta * pull, axis=1)
        return np.asarray(np.maximum(errors, _ROUND_OFF * self.rows / FOLDS))
