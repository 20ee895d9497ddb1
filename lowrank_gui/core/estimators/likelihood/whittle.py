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
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress, check_cancelled, silent

_BATCH_VALUES = 5e5


def _adjoint(values: Array) -> Array:
    return values.conj().transpose(0, 2, 1)


def _root(response: Array, variances: Array) -> Array:
    """A triangular root of ``W W* + diag(variances)`` at each frequency, without forming that sum."""
    check_cancelled()
    channels = response.shape[1]
    noise = np.broadcast_to(
        np.sqrt(variances)[..., None] * np.eye(channels), (len(response), channels, channels)
    )
    return _adjoint(triangle(np.concatenate([_adjoint(response), noise], axis=1)))


def _log_det(root: Array) -> Array:
    return np.asarray(2.0 * np.log(np.abs(np.einsum("fii->fi", root))).sum(axis=1))


def grid_size(system: System, lags: int) -> int:
    """Enough frequencies to resolve the sharpest pole."""
    wanted = max(48.0, 4.0 * lags, 4.0 / max(1.0 - pole_radius(system), 1e-4))
    return int(min(wanted, 2048, max(64, 1e6 / system.shape[0] ** 2)))


@dataclass(frozen=True, eq=False)
class Whittle:
    """The likelihood on an even grid. Costs are −2 log likelihood per sample, zero for a perfect fit.

    ``colour`` (frequencies × channels, of mean 1) shapes the noise spectra. It is all ones for white noise.
    """

    omega: Array
    factor: Array
    offset: float
    samples: int
    lags: int
    colour: Array

    @staticmethod
    def of(data: Autoregression, frequencies: int, least_noise: float) -> "Whittle":
        """``least_noise`` is added to the data's spectrum too, so that no exact relation dominates."""
        omega = midpoint_grid(frequencies)
        channels = len(data.root)
        factor = _root(data.factor(omega), np.full(channels, least_noise**2))
        offset = np.mean(_log_det(factor)) + channels
        return Whittle(omega, factor, float(offset), data.rows, data.lags, np.ones((frequencies, channels)))

    def coloured(self, system: System, variances: Array) -> tuple["Whittle", Array]:
        """The likelihood with each noise spectrum shaped like what ``system`` leaves, and their means.

        A band in which the data stray from the relation, such as a sensor's drift, then counts for little.
        """
        response, spectra = system.response(self.omega), variances * self.colour
        for _ in range(4):
            whiten = np.linalg.inv(_root(response, spectra))
            found = np.sum(np.abs(_adjoint(whiten) @ (whiten @ self.factor)) ** 2, axis=2)
            spectra = np.maximum(spectra * found / np.sum(np.abs(whiten) ** 2, axis=1), 0.1 * variances)
        levels = spectra.mean(axis=0)
        return replace(self, colour=spectra / levels), levels

    def cost(self, system: System, variances: Array) -> float:
        """The mean of ``log det Φ + tr Φ⁻¹Φ̂``."""
        root = _root(system.response(self.omega), variances * self.colour)
        total = np.sum(_log_det(root)) + np.sum(np.abs(np.linalg.solve(root, self.factor)) ** 2)
        return float(total / len(self.omega) - self.offset)

    def with_next_source(self, system: System, variances: Array) -> System:
        """``system`` with one more column: the one along which the cost falls fastest, on the same states."""
        whiten = np.linalg.inv(_root(system.response(self.omega), variances * self.colour))
        entries = System(system.A, np.eye(system.order), system.C, np.zeros(system.C.shape))
        reach = np.concatenate([whiten @ entries.response(self.omega), whiten], axis=2)
        seen = _adjoint(reach) @ whiten @ self.factor
        expected, found = ((x @ _adjoint(x)).real.mean(axis=0) for x in (_adjoint(reach), seen))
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
        batch = max(64, int(_BATCH_VALUES / (system.order + len(variances)) ** 2))
        for start in range(0, len(self.omega), batch):
            progress(start / len(self.omega), "Differentiating the likelihood")
            part = slice(start, start + batch)
            _accumulate(
                system, variances, self.colour[part], states[part], self.factor[part], gradient, hessian
            )
        return gradient / len(self.omega), hessian / len(self.omega)


def _accumulate(
    system: System,
    variances: Array,
    colour: Array,
    states: Array,
    factor: Array,
    gradient: Array,
    hessian: Array,
) -> None:
    """Add some frequencies. Each derivative of W has rank one, so the sums are matrix products."""
    (channels, rank), count = system.shape, len(states)
    response = system.C @ states + system.D
    right = np.concatenate([states, np.broadcast_to(np.eye(rank), (count, rank, rank))], axis=1)
    left = np.concatenate([np.broadcast_to(np.eye(channels), (count, channels, channels)), response], axis=2)
    rows, columns = left.shape[2], right.shape[1]
    size = rows * columns

    def summed(first: Array, second: Array) -> Array:
        """Twice the real part of the sum over frequency of the outer products."""
        check_cancelled()
        first, second = first.reshape(count, -1), second.reshape(count, -1)
        return np.asarray(
            np.vstack([first.real, -first.imag]).T @ np.vstack([second.real, second.imag]) * 2.0
        )

    # Every product goes through a root of Φ⁻¹: the inverse itself is too coarse when the noise is tiny.
    whiten = np.linalg.inv(_root(response, variances * colour))
    check_cancelled()
    white_left, white_data = whiten @ left, whiten @ factor
    misfit = np.eye(channels) - white_data @ _adjoint(white_data)
    slope = _adjoint(white_left) @ (misfit @ white_left[:, :, channels:]) @ _adjoint(right)
    gradient[:size] += 2.0 * slope.sum(axis=0).real.ravel()
    gradient[size:] += np.sum(whiten.conj() * (misfit @ whiten) * colour[:, None], axis=(0, 1)).real

    check_cancelled()
    inner = _adjoint(white_left) @ white_left
    inverse, weighted = inner[:, :channels, :channels], inner[:, :channels] * colour[:, :, None]
    coupled = right @ inner[:, channels:]
    spread = coupled[:, :, channels:] @ _adjoint(right)
    plain = summed(inner, spread).reshape(rows, rows, columns, columns).transpose(0, 3, 1, 2)
    crossed = summed(coupled, coupled).reshape(columns, rows, columns, rows).transpose(3, 0, 1, 2)
    for row in range(rows):
        check_cancelled()
        hessian[row * columns : (row + 1) * columns, :size] += (plain[row] + crossed[row]).reshape(-1, size)
    mixed = weighted.transpose(1, 2, 0) @ coupled[:, :, :channels].transpose(2, 0, 1)
    hessian[size:, :size] += 2.0 * mixed.real.reshape(channels, size)
    hessian[:size, size:] = hessian[size:, :size].T
    hessian[size:, size:] += np.sum(np.abs(inverse) ** 2 * colour[:, :, None] * colour[:, None], axis=0)
