"""The generalised least-squares cost of a candidate F_u, on a grid whose size does not depend on N.

A(z) (y − F u) = ε + (B − A F) u, and ε is orthogonal to u, so the cost is the power of
Σ^(-1/2) (B − A F) u: a sum over frequency, weighted by the spectrum of u. This is model
reduction of a high-order ARX estimate (Wahlberg, 1989).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lstsq

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.estimators.input_response.high_order_arx import HighOrderArx

_TAPERED = 0.05


@dataclass(frozen=True, eq=False)
class FrequencyWeightedCost:
    """Σ^(-1/2) A as ``weight`` (F, c, c) and Σ^(-1/2) B as ``value`` (F, c, k), at ``omega`` (F,).

    ``root`` (F, k, k) is a square root of the power of u in each band.
    """

    omega: Array
    weight: Array
    value: Array
    root: Array
    spread: Array
    samples: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.value.shape[1], self.value.shape[2]

    @property
    def rows(self) -> int:
        """The number of real equations."""
        return 2 * self.value.size

    @cached_property
    def entry_gains(self) -> Array:
        """(F, c·k, c, k): how each entry of F moves the weighted response."""
        gains = np.einsum("fai,fjb->fabij", self.weight, self.root)
        return gains.reshape(len(self.omega), -1, *self.shape)

    def powers(self, count: int) -> Array:
        """z⁰, z⁻¹, … on the grid, (F, count)."""
        return np.exp(-1j * np.outer(self.omega, np.arange(count)))

    def residual(self, response: Array) -> Array:
        """Σ^(-1/2) (B − A F) U for the frequency response F (F, c, k)."""
        return (self.value - self.weight @ response) @ self.root

    def deviance(self, response: Array) -> float:
        """By how much −2 log likelihood exceeds the long model's."""
        residual = real_rows(self.residual(response).transpose(0, 2, 1))
        if not np.isfinite(residual).all():
            return np.inf
        return float(self.samples * np.log1p(np.linalg.svd(residual, compute_uv=False) ** 2).sum())

    def softened(self, ratio: float) -> "FrequencyWeightedCost":
        """The same cost with no direction weighing more than ``1 / ratio`` times the lightest."""
        spread = np.maximum(self.spread, ratio * self.spread.max())
        scale = (self.spread / spread)[:, None]
        return replace(self, weight=scale * self.weight, value=scale * self.value, spread=spread)

    def unwhitened(self, spread: Array) -> "FrequencyWeightedCost":
        """The cost of the plain output error, where the channels' disturbances have this deviation."""
        weight = np.tile(np.diag(1.0 / spread), (len(self.omega), 1, 1))
        value = weight @ np.linalg.solve(self.weight, self.value)
        return replace(self, weight=weight, value=value, spread=spread)

    def directions(self, jacobian: Array) -> Array:
        """Independent one-standard-deviation steps (rows) of the parameters with this Jacobian."""
        scale = np.maximum(np.linalg.norm(jacobian, axis=0), np.finfo(float).tiny)
        _, values, right = np.linalg.svd(triangle(jacobian / scale), full_matrices=False)
        kept = values > 1e-14 * values[0]
        return right[kept] / values[kept, None] / scale / np.sqrt(self.samples)


def real_rows(values: Array) -> Array:
    """Complex (..., columns) as real equations (rows, columns)."""
    flat = values.reshape(-1, values.shape[-1])
    return np.concatenate([flat.real, flat.imag])


def solve(regressors: Array, right: Array) -> Array:
    """Least squares that stays accurate when some rows weigh so much that they act as constraints."""
    scale = np.maximum(np.linalg.norm(regressors, axis=0), np.finfo(float).tiny)
    # Pivoted QR: the SVD driver can fail to converge on columns this unevenly weighted.
    return lstsq(regressors / scale, right, 1e-14, check_finite=False, lapack_driver="gelsy")[0] / scale


def input_power(u: Array, bands: int) -> tuple[Array, Array]:
    """Band centres (F,) and the power (F, k, k) of u (N, k) in each; the real parts sum to its covariance.

    The bands are even, but finer towards zero, where steps and slow plants have all their power.
    """
    samples = len(u)
    edge = np.minimum(np.arange(samples) + 0.5, np.arange(samples)[::-1] + 0.5) / (_TAPERED * samples)
    taper = np.sin(0.5 * np.pi * np.minimum(edge, 1.0)) ** 2
    size = max(1 << int(np.ceil(np.log2(1.5 * samples))), 4 * bands)
    lines = np.fft.rfft(u * taper[:, None], size, axis=0)
    lines[[0, -1]] /= np.sqrt(2.0)
    width = size / 2 / bands
    fine = np.geomspace(1, 4 * width, 16, endpoint=False)
    starts = np.unique(np.concatenate([[0], fine, width * np.arange(4, bands)]).astype(int))
    omega = 2 * np.pi * np.arange(len(lines)) / size
    strength = np.sum(np.abs(lines) ** 2, axis=1) + np.finfo(float).tiny
    centres = np.add.reduceat(omega * strength, starts) / np.add.reduceat(strength, starts)
    power = np.stack([band.T @ band.conj() for band in np.split(lines, starts[1:])])
    return centres, 2 * power / (size * np.sum(taper**2))


def weighted_cost(long: HighOrderArx, u: Array, samples: int) -> FrequencyWeightedCost:
    omega, power = input_power(u, int(np.clip(6 * long.lags, 48, 400)))
    values, vectors = np.linalg.eigh(power)
    root = vectors * np.sqrt(np.maximum(values, 0.0))[:, None, :]
    powers = np.exp(-1j * np.outer(omega, np.arange(long.lags + 1)))
    weight, value = np.tensordot(powers, long.a, 1), np.tensordot(powers, long.b, 1)
    return FrequencyWeightedCost(omega, weight, value, root, long.spread, samples)
