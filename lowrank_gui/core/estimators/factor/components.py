"""The principal components of a panel, with each channel weighted by its own noise.

A channel's noise is taken as what the other channels cannot tell of it (Guttman, 1953; Harris, 1962), so
that one noisy channel never passes for a factor. The components that stand above the noise are counted by
the edge of the eigenvalues' distribution (Onatski, 2010), which allows for mildly correlated noise.
"""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import cross_product, leading_axes, product
from lowrank_gui.core.data.runs import Starts
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.progress import Progress, check_cancelled, silent
from lowrank_gui.core.tolerances import EDGE_SLOPES, FLOOR, LEAST_OWN_NOISE, MILD_NOISE

MOST_FACTORS = 32
_MOST_FADING = 12
"""The most factors that count without a gap after them. Trends would bring all, at a cubic cost."""
_TAIL = 5
"""The eigenvalues after the last factor, from which the slope of the noise is taken."""


@dataclass(frozen=True, eq=False)
class Components:
    """``values / noise ≈ scores axesᵀ``. The first ``factors`` components stand above the noise.

    A row of ``scores`` is NaN where too few channels have a value to fix it.
    """

    scores: Array
    axes: Array
    powers: Array
    noise: Array
    factors: int
    starts: Starts

    @property
    def loadings(self) -> Array:
        """Channels × components, so that ``values ≈ scores loadingsᵀ``."""
        return np.asarray(self.axes * self.noise[:, None])

    def as_series(self, count: int) -> Series:
        """The first scores as a record. They share one scale, so that their noise stays alike."""
        scale = np.sqrt(self.powers[0])
        names = tuple(f"component {k + 1}" for k in range(count))
        values, scales = self.scores[:, :count] / scale, np.full(count, scale)
        return Series(values, tuple(range(count)), names, scales, FLOOR, np.zeros(count), (), self.starts)


def most_factors(samples: int, channels: int) -> int:
    """The most factors that leave enough of a panel to tell its noise by."""
    return max(1, min(MOST_FACTORS, 3 * channels // 5, samples // 4))


def principal_components(series: Series, progress: Progress = silent) -> Components:
    """The leading components. The series may have gaps."""
    values = series.values
    count = most_factors(*values.shape) + _TAIL
    present = ~np.isnan(values)
    weighted = values.copy() if present.all() else filled(values, progress)
    shares, noise = present.mean(axis=0), np.ones(values.shape[1])
    powers, axes = leading_axes(weighted, count)
    for done in range(2):
        progress(0.6 + 0.2 * done, "Finding the principal components")
        variances = _unshared_variances(weighted, powers, axes) * noise**2 / shares
        spreads = np.sqrt(np.maximum(variances, max(LEAST_OWN_NOISE * np.median(variances), 1e-12)))
        weighted *= noise / spreads
        noise, (powers, axes) = spreads, leading_axes(weighted, count)
    # Real factors can fade without a gap. Those far above the edge of white noise count in any case.
    edge = (1.0 + np.sqrt(values.shape[1] / len(values))) ** 2
    factors = max(edge_count(powers), int(np.sum(powers[:-_TAIL][:_MOST_FADING] > MILD_NOISE * edge)))
    scores = product(weighted, axes)
    scores[present.sum(axis=1) < min(factors + 2, values.shape[1] // 2)] = np.nan
    return Components(scores, axes, np.maximum(powers, 1e-14 * powers[0]), noise, factors, series.starts)


def edge_count(powers: Array) -> int:
    """The last eigenvalue whose gap to the next is too wide for the slope of those that follow."""
    count = most = len(powers) - _TAIL
    gaps = -np.diff(powers)[:most]
    for _ in range(most):
        places = np.arange(count, count + _TAIL) ** (2 / 3)
        slope = abs(np.polyfit(places, powers[count : count + _TAIL], 1)[0])
        wide = np.flatnonzero(gaps >= max(EDGE_SLOPES * slope, 1e-13 * powers[0]))
        previous, count = count, int(wide[-1]) + 1 if len(wide) else 0
        if count == previous:
            break
    return count


def _unshared_variances(values: Array, powers: Array, axes: Array) -> Array:
    """What is left of each channel after regression on the components of the other channels."""
    own = np.einsum("tc,tc->c", values, values) / len(values)
    left, covariance = own.copy(), np.diag(powers + 1e-13 * powers[0])
    for start in range(0, len(own), 256):
        check_cancelled()
        part = slice(start, start + 256)
        with_all, weights = axes[part] * powers, axes[part]
        with_others = with_all - own[part, None] * weights
        others = (
            covariance - with_all[:, :, None] * weights[:, None] - weights[:, :, None] * with_others[:, None]
        )
        left[part] -= np.einsum(
            "ik,ik->i", with_others, np.linalg.solve(others, with_others[..., None])[..., 0]
        )
    return left


def filled(values: Array, progress: Progress = silent) -> Array:
    """The values with each gap replaced by its common part. This only starts the fit, which skips gaps.

    Factors join one at a time. If all joined at once, a block of gaps would keep a factor of its own.
    """
    samples, channels = values.shape
    missing, most = np.isnan(values), most_factors(samples, channels)
    known, present = np.where(missing, 0.0, values), (~missing).astype(float)
    result, count, settled = known.copy(), 0, 0
    edge = (1.0 + np.sqrt(channels / samples)) ** 2
    while settled < 3:
        progress(0.6 * count / (count + 4), "Finding the principal components")
        powers, axes = leading_axes(result, min(most + _TAIL, channels, 2 * count + 12))
        rest = max((np.vdot(result, result) / samples - powers[:count].sum()) / (channels - count), 1e-12)
        strong = count < _MOST_FADING and powers[count] > 2.0 * edge * rest
        if count < most and (strong or count < max(1, edge_count(powers))):
            count += 1
        else:
            settled += 1
        loadings = axes[:, :count] * np.sqrt(powers[:count])
        offsets = np.ones(samples) @ (result - product(product(result, axes[:, :count]), axes[:, :count].T))
        offsets /= samples
        for _ in range(2):
            scores = _regress(known - present * offsets, present, loadings, rest)
            scores = np.column_stack([scores, np.ones(samples)])
            terms = _regress(known.T, present.T, scores, rest)
            loadings, offsets = terms[:, :-1], terms[:, -1]
        np.copyto(result, product(scores, terms.T), where=missing)
    return np.asarray(result - np.ones(samples) @ result / samples)


def _regress(known: Array, present: Array, regressors: Array, ridge: float) -> Array:
    """Ridge regression of each row of ``known`` on the rows of ``regressors`` where it is present."""
    size = regressors.shape[1]
    squares = (regressors[:, :, None] * regressors[:, None]).reshape(len(regressors), -1)
    normal = cross_product(present.T, squares).reshape(-1, size, size) + ridge * np.eye(size)
    return np.asarray(np.linalg.solve(normal, product(known, regressors)[..., None])[..., 0])
