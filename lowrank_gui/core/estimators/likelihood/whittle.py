"""Whittle's likelihood (Whittle, 1953) of ``Φ = W W* + diag(σ²)``, with its gradient and information.

The cost is the mean over frequency of ``log det Φ + tr Φ⁻¹Φ̂``. Φ̂ is the spectrum of a long
autoregression. It has the periodogram's covariances up to that lag, but does not leak, and its cost does
not grow with the record. Derivatives are in the coordinates Θ of ``lti.perturbation``. Those that move
the poles of W leave H unchanged, so a nearly exact relation does not slow the search.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.lti.perturbation import parameter_count
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.grids import quadrature
from lowrank_gui.core.progress import Progress, check_cancelled, silent

_BATCH_VALUES = 5e5


def _adjoint(values: Array) -> Array:
    return values.conj().transpose(0, 2, 1)


def _floored(factor: Array, least: float) -> Array:
    """A triangular root of ``factor factor* + least² I`` at each frequency, without forming that sum."""
    check_cancelled()
    noise = np.broadcast_to(least * np.eye(factor.shape[1]), factor.shape)
    return _adjoint(triangle(np.concatenate([_adjoint(factor), noise], axis=1)))


def _log_det(root: Array) -> Array:
    return np.asarray(2.0 * np.log(np.abs(np.einsum("fii->fi", root))).sum(axis=1))


def _whitener(response: Array, spectra: Array) -> tuple[Array, Array]:
    """M with ``M* M = Φ⁻¹`` for ``Φ = W W* + diag(spectra)``, and log det Φ, at each frequency.

    M projects what the sources can explain out of the noise-weighted channels. That needs a QR of only as
    many columns as sources, and it keeps the digits that Φ⁻¹ itself would lose when the noise is tiny.
    """
    check_cancelled()
    count, channels, rank = response.shape
    spreads, identity = np.sqrt(spectra), np.broadcast_to(np.eye(rank), (count, rank, rank))
    basis, upper = np.linalg.qr(np.concatenate([response / spreads[:, :, None], identity], axis=1))
    whiten = (np.eye(channels + rank, channels) - basis @ _adjoint(basis[:, :channels])) / spreads[:, None]
    return whiten, _log_det(upper) + np.log(spectra).sum(axis=1)


def _power(values: Array, axis: int) -> Array:
    return np.asarray(np.sum(values.real**2 + values.imag**2, axis=axis))


def grid_size(system: System, lags: int) -> int:
    """Enough even frequencies to resolve the sharpest pole."""
    wanted = max(48.0, 4.0 * lags, 4.0 / max(1.0 - pole_radius(system), 1e-4))
    return int(min(wanted, 2048, max(64, 1e6 / system.shape[0] ** 2)))


@dataclass(frozen=True, eq=False)
class Whittle:
    """The likelihood on a grid. Costs are −2 log likelihood per sample, zero for a perfect fit.

    ``colour`` (frequencies × channels, of mean 1) shapes the noise spectra. It is all ones for white noise.
    """

    omega: Array
    weights: Array
    factor: Array
    offset: float
    samples: int
    lags: int
    colour: Array

    @staticmethod
    def of(
        data: Autoregression, frequencies: int, least_noise: float, near: System | None = None
    ) -> "Whittle":
        """``least_noise`` is added to the data's spectrum too, so that no exact relation dominates.

        With ``near``, the grid is fine only around the sharp poles of that system, if that saves points.
        """
        omega, weights = quadrature(frequencies)
        if near is not None:
            uneven = quadrature(max(48, 4 * data.lags), np.linalg.eigvals(near.A))
            omega, weights = uneven if len(uneven[0]) < 0.7 * frequencies else (omega, weights)
        factor, channels = _floored(data.factor(omega), least_noise), len(data.root)
        offset, white = float(weights @ _log_det(factor)) + channels, np.ones((len(omega), channels))
        return Whittle(omega, weights, factor, offset, data.rows, data.lags, white)

    def coloured(self, system: System, variances: Array) -> tuple["Whittle", Array]:
        """The likelihood with each noise spectrum shaped like what ``system`` leaves, and their means.

        A band in which the data stray from the relation, such as a sensor's drift, then counts for little.
        """
        response, spectra = system.response(self.omega), variances * self.colour
        for _ in range(4):
            whiten, _ = _whitener(response, spectra)
            found = _power(_adjoint(whiten) @ (whiten @ self.factor), 2)
            spectra = np.maximum(spectra * found / _power(whiten, 1), 0.1 * variances)
        levels = self.weights @ spectra
        return replace(self, colour=spectra / levels), levels

    def cost(self, system: System, variances: Array) -> float:
        """The mean of ``log det Φ + tr Φ⁻¹Φ̂``."""
        whiten, log_det = _whitener(system.response(self.omega), variances * self.colour)
        return float(self.weights @ (log_det + _power(whiten @ self.factor, 2).sum(axis=1)) - self.offset)

    def with_next_source(self, system: System, variances: Array) -> System:
        """``system`` with one more column: the one along which the cost falls fastest, on the same states."""
        whiten, _ = _whitener(system.response(self.omega), variances * self.colour)
        entries = System(system.A, np.eye(system.order), system.C, np.zeros(system.C.shape))
        reach = np.concatenate([whiten @ entries.response(self.omega), whiten], axis=2)
        seen = _adjoint(reach) @ whiten @ self.factor
        expected, found = (
            np.tensordot(self.weights, (x @ _adjoint(x)).real, 1) for x in (_adjoint(reach), seen)
        )
        ratios, columns = eigh(found, expected + 1e-10 * np.trace(expected) * np.eye(len(expected)))
        column = columns[:, -1:] * np.sqrt(max(ratios[-1] - 1.0, 0.05))
        B, D = np.hstack([system.B, column[: system.order]]), np.hstack([system.D, column[system.order :]])
        return System(system.A, B, system.C, D)

    def derivatives(
        self, system: System, variances: Array, progress: Progress = silent
    ) -> tuple[Array, Array]:
        """The cost's gradient and expected Hessian, in Θ and then the noise variances."""
        size = parameter_count(system) + len(variances)
        gradient, hessian = np.zeros(size), np.zeros((size, size))
        states = system.state_response(self.omega)
        batch = max(256, int(_BATCH_VALUES / (system.order + len(variances)) ** 2))
        for start in range(0, len(self.omega), batch):
            progress(start / len(self.omega), "Differentiating the likelihood")
            self._accumulate(system, variances, states, slice(start, start + batch), gradient, hessian)
        return gradient, hessian

    def _accumulate(
        self, system: System, variances: Array, states: Array, part: slice, gradient: Array, hessian: Array
    ) -> None:
        """Add some frequencies. Each derivative of W has rank one, so the sums are matrix products."""
        states, colour, weights = states[part], self.colour[part], self.weights[part, None, None]
        (channels, rank), count = system.shape, len(states)
        response = system.C @ states + system.D
        right = np.concatenate([states, np.broadcast_to(np.eye(rank), (count, rank, rank))], axis=1)
        rows, columns = channels + rank, right.shape[1]
        size = rows * columns

        whiten, _ = _whitener(response, variances * colour)
        white_left, white_data = (
            np.concatenate([whiten, whiten @ response], axis=2),
            whiten @ self.factor[part],
        )
        inner, seen = _adjoint(white_left) @ white_left, _adjoint(white_left) @ white_data
        check_cancelled()
        misfit = weights * (inner - seen @ _adjoint(seen))
        gradient[:size] += (
            2.0 * np.tensordot(misfit[:, :, channels:], right.conj(), ([0, 2], [0, 2])).real.ravel()
        )
        gradient[size:] += np.einsum("fii,fi->i", misfit[:, :channels, :channels].real, colour)

        # A Hermitian matrix is held in a real one, as the sum of its symmetric and antisymmetric parts.
        reach = right @ inner[:, channels:, channels:]
        halves = np.concatenate([right.real - right.imag, right.real + right.imag], axis=2)
        spread = np.concatenate([reach.real, reach.imag], axis=2) @ halves.transpose(0, 2, 1)
        check_cancelled()
        packed = (weights * (inner.real + inner.imag)).reshape(count, -1).T @ spread.reshape(count, -1)
        plain = packed.reshape(rows, rows, columns, columns)
        coupled = right @ (np.sqrt(weights) * inner[:, channels:])
        real, imaginary = (np.ascontiguousarray(x).reshape(count, -1) for x in (coupled.real, coupled.imag))
        check_cancelled()
        crossed = real.T @ real
        check_cancelled()
        crossed = (
            (crossed - imaginary.T @ imaginary).reshape(columns, rows, columns, rows).transpose(3, 0, 1, 2)
        )
        for row in range(rows):
            check_cancelled()
            block = plain[row].transpose(1, 0, 2) + plain[:, row].transpose(2, 0, 1) + 2.0 * crossed[row]
            hessian[row * columns : (row + 1) * columns, :size] += block.reshape(-1, size)
        weighted = np.sqrt(weights) * inner[:, :channels] * colour[:, :, None]
        mixed = weighted.transpose(1, 2, 0) @ coupled[:, :, :channels].transpose(2, 0, 1)
        hessian[size:, :size] += 2.0 * mixed.real.reshape(channels, size)
        hessian[:size, size:] = hessian[size:, :size].T
        paired = np.abs(inner[:, :channels, :channels]) ** 2 * colour[:, :, None] * colour[:, None]
        hessian[size:, size:] += np.sum(weights * paired, axis=0)
