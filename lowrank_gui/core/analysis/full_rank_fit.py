"""An ordinary prediction-error fit, for showing how it fails on a process of low rank.

It gives each channel a noise of its own, y(t) = Σ A_k y(t − k) + ε(t), and minimises log det cov ε by a
quasi-Newton search (Ljung, System Identification, §7.2). An exact relation lets one combination of the
errors vanish. The determinant is then zero whatever the other combinations are, so the search stops at a
predictor that depends on its start.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import check_cancelled

MOST_CHANNELS = 6
"""The search keeps a dense matrix over all the coefficients."""
_ITERATIONS = 400
_START_SPREAD = 0.3


@dataclass(frozen=True, eq=False)
class FullRankFit:
    """One search. ``determinants`` is its criterion at each iteration, on standardised channels.

    ``coefficients`` is lags × channels × channels, and ``covariance`` that of its prediction errors.
    """

    determinants: Array
    coefficients: Array
    covariance: Array

    def power(self, omega: Array) -> Array:
        """The spectral density of each standardised channel that the fit implies: frequencies × channels."""
        delays = np.exp(-1j * np.outer(omega, np.arange(1, len(self.coefficients) + 1)))
        factor = np.linalg.inv(np.eye(len(self.covariance)) - np.tensordot(delays, self.coefficients, 1))
        return np.asarray(np.einsum("fij,jk,fik->fi", factor, self.covariance, factor.conj()).real)


def full_rank_fits(y: Array, lags: int = 3, starts: int = 5, seed: int = 0) -> tuple[FullRankFit, ...]:
    """The same fit from several random starting points."""
    samples, channels = y.shape
    usable = np.isfinite(y).all() and np.ptp(y, axis=0).all() and samples > 4 * lags * channels
    if channels > MOST_CHANNELS or not usable:
        raise LowRankError(
            f"This fit needs a record with no gaps, of up to {MOST_CHANNELS} varying channels."
        )
    y = (y - y.mean(axis=0)) / y.std(axis=0)
    columns = np.hstack([y[lags - k : samples - k] for k in (*range(1, lags + 1), 0)])
    factor = np.linalg.qr(columns - columns.mean(axis=0), mode="r") / np.sqrt(len(columns))
    past, present = factor[:, :-channels], factor[:, -channels:]
    generator = np.random.default_rng(seed)
    return tuple(
        _search(past, present, _START_SPREAD * generator.standard_normal(lags * channels**2))
        for _ in range(starts)
    )


def _search(past: Array, present: Array, start: Array) -> FullRankFit:
    channels = present.shape[1]

    def errors(weights: Array) -> Array:
        return present - past @ weights.reshape(-1, channels)

    def criterion(weights: Array) -> tuple[float, Array]:
        check_cancelled()
        basis, root = np.linalg.qr(errors(weights))
        sizes = np.maximum(np.abs(np.diag(root)), np.finfo(float).eps)
        np.fill_diagonal(root, np.copysign(sizes, np.diag(root)))
        return 2 * np.log(sizes).sum(), -2 * solve_triangular(root, basis.T @ past).T.ravel()

    path = [start]
    minimize(
        criterion, start, jac=True, method="BFGS", callback=path.append, options={"maxiter": _ITERATIONS}
    )
    left = errors(path[-1])
    coefficients = path[-1].reshape(-1, channels, channels).transpose(0, 2, 1)
    return FullRankFit(np.exp([criterion(weights)[0] for weights in path]), coefficients, left.T @ left)
