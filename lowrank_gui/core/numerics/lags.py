"""The triangular factor of the lag matrix, which serves every least-squares problem on a record."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dtrtri

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.runs import ONE_RUN, run_slices, window_mask
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, check_cancelled, silent, span

MOST_LAGS = 64
MOST_COLUMNS = 1200
"""Lags × channels in one regression, which bounds time and memory."""

_BLOCK_VALUES = 1 << 19
_DIRECT_WORK = 2e7
"""Below this many operations a QR costs no more than the lagged products."""


def affordable_lags(samples: int, channels: int) -> int:
    """The most lags that leave a regression well determined, and its cost bounded."""
    return max(1, min((samples - 2) // (3 * channels + 1), MOST_COLUMNS // channels, MOST_LAGS))


def corrected_penalty(rows: int, regressors: int, sources: int) -> float:
    """AIC's penalty with Hurvich and Tsai's correction, which matters when the record is short."""
    return 2.0 * sources * (regressors + 1) * rows / max(rows - regressors - sources - 2, 1)


def lag_factor(values: Array, lags: int, progress: Progress = silent) -> Array:
    """R with ``RᵀR = XᵀX``, where X has a row ``[1, y(t − lags), …, y(t − 1), y(t)]`` for each t.

    Rows with a gap are left out. ``values`` is samples × channels. X is never built whole. Noisy data go
    through their lagged products; data with (nearly) exact relations need the digits that only a QR keeps.
    """
    values = np.ascontiguousarray(values, dtype=float)
    width = 1 + values.shape[1] * (lags + 1)
    whole = window_mask(values, lags)
    if len(values) * width**2 > _DIRECT_WORK and whole.all():
        factor = _from_products(values, lags, progress)
        if factor is not None:
            return factor
    windows = sliding_window_view(values.ravel(), width - 1)[:: values.shape[1]]
    factor, block = np.zeros((0, width)), max(2 * width, _BLOCK_VALUES // width)
    for start in range(0, len(windows), block):
        progress(start / len(windows), "Factorising the lagged data")
        rows = windows[start : start + block][whole[start : start + block]]
        factor = triangle(np.block([[factor], [np.ones((len(rows), 1)), rows]]))
    return np.pad(factor, ((0, width - len(factor)), (0, 0)))


def covariance_root(
    values: Array, lags: int, progress: Progress = silent, starts: Sequence[int] = ONE_RUN
) -> tuple[Array, int]:
    """A root of the sample covariance of ``[y(t − lags), …, y(t)]``, and the number of windows behind it.

    It is the lag factor less its constant. Only windows within one run and without a gap count, and
    each run has its own constant.
    """
    factor, rows, used = np.zeros((0, values.shape[1] * (lags + 1))), 0, 0
    for run in run_slices(starts, len(values)):
        if (count := int(window_mask(values[run], lags).sum())) > 1:
            share = span(progress, run.start / len(values), run.stop / len(values))
            own = lag_factor(values[run], lags, share)[1:, 1:]
            factor = triangle(np.vstack([factor, own[:count]])) if used else own
            rows, used = rows + count, used + 1
    if not used:
        raise LowRankError(
            f"Too few samples: no run has {lags + 2} in a row without a gap.", code="too-few-samples"
        )
    rows -= used - 1
    return factor / np.sqrt(rows), rows


def _from_products(values: Array, lags: int, progress: Progress) -> Array | None:
    """The Cholesky factor of XᵀX, or None where forming it would lose the smallest directions."""
    channels, rows = values.shape[1], len(values) - lags
    gram = np.empty((lags + 1, channels, lags + 1, channels))
    for gap in range(lags + 1):
        progress(gap / (lags + 1), "Correlating the lagged data")
        # Down a block diagonal, each sum gains one product at its end and loses one at its start.
        gained, lost = (
            values[start : start + lags - gap, :, None] * values[start + gap : start + lags, None]
            for start in (rows, 0)
        )
        first = values[:rows].T @ values[gap : gap + rows]
        blocks, along = (
            np.cumsum(np.concatenate([first[None], gained - lost]), axis=0),
            np.arange(lags + 1 - gap),
        )
        gram[along, :, along + gap], gram[along + gap, :, along] = blocks, blocks.transpose(0, 2, 1)
    steps = np.vstack([values[:rows].sum(axis=0), values[rows:] - values[:lags]])
    sums = np.cumsum(steps, axis=0).reshape(1, -1)
    whole = np.block([[np.full((1, 1), rows), sums], [sums.T, gram.reshape(sums.size, -1)]])
    try:
        factor = np.linalg.cholesky(whole).T
    except np.linalg.LinAlgError:
        return None
    return factor if np.all(np.diag(factor) ** 2 > 1e-7 * np.diag(whole)) else None


class Lagged:
    """A record's lagged channels with the constant projected out, as columns of a small matrix.

    Their inner products are the sample covariances, so regressions on them equal those on the record
    with an intercept. The intercept matters: the sample means alone leave an offset in an exact
    relation. Directions below ``floor`` are round-off.
    """

    def __init__(self, factor: Array, channels: int, rows: int, floor: float) -> None:
        """``factor`` is a root of the covariance of ``[y(t − lags), …, y(t)]``, from ``rows`` samples."""
        self.channels, self.rows, self.floor = channels, rows, floor
        self.lags = factor.shape[1] // channels - 1
        self._columns = factor.reshape(len(factor), -1, channels)[:, ::-1]

    @staticmethod
    def of(
        values: Array, lags: int, floor: float, progress: Progress = silent, starts: Sequence[int] = ONE_RUN
    ) -> "Lagged":
        """From the windows that lie within one run and have no gap."""
        factor, rows = covariance_root(values, lags, progress, starts)
        return Lagged(factor, values.shape[1], rows, floor)

    @staticmethod
    def of_spectrum(
        omega: Array, factor: Array, lags: int, rows: int, weights: Array | None = None
    ) -> "Lagged":
        """For the process of spectrum ``factor factor*`` on (0, π). An uneven grid needs ``weights``."""
        weights = np.full(len(omega), 1.0 / len(omega)) if weights is None else weights
        density = weights[:, None, None] * factor @ factor.conj().transpose(0, 2, 1)
        covariances = np.tensordot(np.exp(1j * np.outer(np.arange(-lags, lags + 1), omega)), density, 1).real
        blocks = covariances[lags + np.subtract.outer(np.arange(lags + 1), np.arange(lags + 1))]
        values, vectors = np.linalg.eigh(
            blocks.transpose(0, 2, 1, 3).reshape(len(blocks) * len(density[0]), -1)
        )
        return Lagged((vectors * np.sqrt(np.maximum(values, 0.0))).T, len(density[0]), rows, 1e-7)

    def at(self, lags: Iterable[int], channels: Sequence[int] | None = None) -> Array:
        """The columns of ``y(t − k)`` for each k in ``lags``, one lag after the other."""
        columns = self._columns[:, list(lags)]
        if channels is not None:
            columns = columns[:, :, list(channels)]
        return columns.reshape(len(columns), -1)

    def basis(self, columns: Array) -> tuple[Array, Array]:
        """An orthonormal basis of the columns' span, and the weights that give it: ``columns @ weights``."""
        check_cancelled()
        if 48 < columns.shape[1] <= len(columns):  # wide enough for a QR to be worth trying first
            upper = columns[: columns.shape[1]]
            if np.tril(columns, -1).any():
                basis, upper = np.linalg.qr(columns)
            else:  # the oldest lags, oldest first, are triangular already
                basis = np.eye(*columns.shape)
            if np.abs(np.diag(upper)).min() > max(1e-5, self.floor):
                return basis, dtrtri(upper)[0]
        left, values, right = np.linalg.svd(columns, full_matrices=False)
        kept = values > self.floor
        return left[:, kept], right[kept].T / values[kept]

    def regress(self, target: Array, regressors: Array) -> Array:
        """The least-squares coefficients (regressors × targets); the smallest, if they are not unique."""
        count = regressors.shape[1]
        if 48 < count <= len(regressors):  # the triangle alone is half the work of a basis
            check_cancelled()
            upper = triangle(np.hstack([regressors, target]))[:count]
            if np.abs(np.diag(upper)).min() > max(1e-5, self.floor):
                return np.asarray(solve_triangular(upper[:, :count], upper[:, count:], check_finite=False))
        basis, weights = self.basis(regressors)
        return np.asarray(weights @ (basis.T @ target))

    def nested(self, target: Array, groups: Iterable[Array]) -> Iterator[tuple[Array, int]]:
        """The residual and the number of independent regressors, after each further group of columns."""
        spanned = target[:, :0]
        for group in groups:
            for _ in range(2):  # once more, for orthogonality to round-off
                group = group - spanned @ (spanned.T @ group)
            fresh, _ = self.basis(group)
            spanned = np.hstack([spanned, fresh])
            target = target - fresh @ (fresh.T @ target)
            yield target, spanned.shape[1]

    def nested_roots(self, target: Array, groups: Sequence[Array]) -> Iterator[tuple[Array, int]]:
        """As ``nested``, with a matrix of the same inner products for each residual.

        One QR gives them all, unless some regressors nearly follow from earlier ones.
        """
        check_cancelled()
        columns, counts = (
            np.hstack([*groups, target]),
            np.cumsum([group.shape[1] for group in groups]).tolist(),
        )
        if columns.shape[1] <= len(columns):
            upper = triangle(columns)
            if np.abs(np.diag(upper))[: counts[-1]].min(initial=1.0) > max(1e-5, self.floor):
                return ((upper[count:, counts[-1] :], count) for count in counts)
        return self.nested(target, groups)

    def spreads(self, residual: Array) -> Array:
        """A residual's standard deviations along its principal directions, largest first."""
        return np.asarray(np.linalg.svd(residual, compute_uv=False))

    def deviance(self, residual: Array) -> float:
        """−2 log likelihood of a Gaussian residual, up to a constant.

        The floor makes all exact fits equal, so that round-off does not choose between them.
        """
        return float(2.0 * self.rows * np.sum(np.log(np.maximum(self.spreads(residual), self.floor))))
