"""Long autoregressions ``y(t) = Σ a_k y(t − k) + ε(t)``, with or without inputs, by least squares.

The length is chosen by AIC with a small-sample correction (Hurvich and Tsai, 1989). The fit gives a
spectrum without leakage, and a filter that whitens the record.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.numerics.lags import MOST_COLUMNS as MOST_COLUMNS
from lowrank_gui.core.numerics.lags import MOST_LAGS as MOST_LAGS
from lowrank_gui.core.numerics.lags import Lagged, corrected_penalty
from lowrank_gui.core.numerics.lags import affordable_lags as affordable_lags
from lowrank_gui.core.numerics.moments import gap_model, lagged_series, most_lags, needs_gap_model
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.tolerances import FLOOR

_PILOT_SAMPLES = 50_000


@dataclass(frozen=True, eq=False)
class Autoregression:
    """``y(t) = Σ coefficients[k] y(t − 1 − k) + root · ε(t)``, with ε white, fitted on ``rows`` samples."""

    coefficients: Array
    root: Array
    rows: int

    @property
    def lags(self) -> int:
        return len(self.coefficients)

    @property
    def spreads(self) -> Array:
        """The singular values of the innovation, largest first."""
        return np.asarray(np.linalg.svd(self.root, compute_uv=False))

    def factor(self, omega: Array) -> Array:
        """S with ``Φ = S S*``, as frequencies × channels × channels."""
        shifts = np.exp(-1j * np.outer(omega, np.arange(1, self.lags + 1)))
        polynomial = np.eye(len(self.root)) - np.tensordot(shifts, self.coefficients, 1)
        return np.asarray(np.linalg.solve(polynomial, self.root[None].astype(complex)))


def autoregression(lagged: Lagged, lags: int) -> Autoregression:
    """The least-squares fit with a given number of lags."""
    present, past = lagged.at([0]), lagged.at(range(1, lags + 1))
    weights = lagged.regress(present, past)
    root = triangle(present - past @ weights).T
    coefficients = weights.reshape(lags, lagged.channels, lagged.channels).transpose(0, 2, 1)
    return Autoregression(coefficients, root, lagged.rows)


def strongest_delay(values: Array, one_way: bool = False) -> tuple[int, tuple[int, int]]:
    """The lag at which two whitened channels correlate most, and the leading and the lagging one.

    The lag is 0 if no correlation stands out. A short autoregression would never see a long dead time.
    If it must be ``one_way``, it must also stand out against the lagging channel's lead, at any lag:
    signals that repeat follow each other both ways.
    """
    values = np.nan_to_num(values[:8192, :16])
    spectra = np.fft.rfft(values * np.hanning(len(values))[:, None], axis=0)
    spectra /= np.maximum(np.abs(spectra), 1e-150)
    products = np.abs(np.fft.irfft(spectra.conj()[:, :, None] * spectra[:, None], axis=0))[: len(values) // 4]
    products[:, np.arange(values.shape[1]), np.arange(values.shape[1])] = 0.0
    lag, first, second = (int(k) for k in np.unravel_index(int(np.argmax(products)), products.shape))
    least = max(0.1, 7.0 / np.sqrt(len(values)), 2.0 * one_way * products[:, second, first].max())
    return (lag if products[lag, first, second] > least else 0), (first, second)


def pilot(series: Series, progress: Progress = silent) -> Autoregression:
    """The autoregression whose length AIC prefers. The search widens while the best is near its edge."""
    most = most_lags(series)
    least = gap_model(series, progress).lags if needs_gap_model(series) else 1
    delay = strongest_delay(series.values)[0]
    lags = max(least, min(most, 10 + delay if 6 < delay <= most else 10))
    head = series
    if series.unbroken and series.samples > _PILOT_SAMPLES:
        head = replace(series, values=series.values[:_PILOT_SAMPLES])
    while True:
        lagged = lagged_series(head, lags, progress)
        present, penalty = lagged.at([0]), partial(corrected_penalty, lagged.rows)
        best = best_length(
            lagged,
            present,
            present[:, :0],
            lagged.floor,
            penalty,
            progress,
            "Choosing the length of the past",
        )
        if lags == most or best <= 0.75 * lags:
            break
        lags = 2 * lags + 2 if 3 * lags < most else most
    best = max(best, least)
    if head is not series:
        lagged = lagged_series(series, best, progress)
    return autoregression(lagged, best)


def best_length(
    lagged: Lagged,
    target: Array,
    always: Array,
    floor: float,
    penalty: Callable[[int, int], float],
    progress: Progress,
    text: str,
) -> int:
    """The number of lags that minimises the deviance of ``target`` plus ``penalty(regressors, sources)``.

    The columns ``always`` are in every regression. ``sources`` counts the residual's axes above ``floor``.
    """
    groups = [lagged.at([lag]) if lag else always for lag in range(lagged.lags + 1)]
    scores: list[float] = []
    for residual, regressors in lagged.nested_roots(target, groups):
        progress(len(scores) / (lagged.lags + 1), text)
        spreads = lagged.spreads(residual)
        deviance = 2.0 * lagged.rows * np.log(np.maximum(spreads, lagged.floor)).sum()
        scores.append(deviance + penalty(regressors, int(np.sum(spreads > floor))))
    return int(np.argmin(scores))


def whitened_regression(wanted: Array, basis: Array, root: Array, rows: int) -> tuple[Array, Array, Array]:
    """θ Σ^(-T/2), Σ^(-1/2) and the residual's floored spread, for regressors X with ``X @ root = basis``."""
    explained = basis.T @ wanted
    _, spread, directions = np.linalg.svd(wanted - basis @ explained, full_matrices=False)
    spread = np.maximum(spread * np.sqrt(rows / max(1, rows - basis.shape[1] - 1)), FLOOR)
    whitener = directions / spread[:, None]
    # Whitening first keeps the huge entries of ``root`` out of the exact directions.
    return root @ (explained @ whitener.T), whitener, spread
