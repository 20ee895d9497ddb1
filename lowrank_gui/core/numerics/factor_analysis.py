"""Maximum-likelihood factor analysis (Lawley and Maxwell, 1971) of a spectrum, at all frequencies at once.

The model is ``Φ = S + diag(noise)``, where S has a given rank and is otherwise free at each frequency.
Whitened by the noise, the eigenvalues λ of Φ that S does not take should all be 1. The misfit is the mean
of ``Σ (λ − 1 − log λ)`` over them: Whittle's cost, at its least over every W of that rank.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.newton import Schedule, Trial, minimise
from lowrank_gui.core.progress import check_cancelled

_FINE_CELLS = 8
_LEAST_VARIANCE = 1e-16


@dataclass(frozen=True, eq=False)
class Noise:
    """Independent noise on each channel, with the spectrum ``level / |1 + Σ shape[k] z^−(k+1)|²``."""

    levels: Array
    shapes: Array
    """Channels × terms. White noise has no terms."""

    @staticmethod
    def white(levels: Array) -> "Noise":
        return Noise(levels, np.zeros((len(levels), 0)))

    @property
    def terms(self) -> int:
        return int(self.shapes.shape[1])

    def with_terms(self, terms: int) -> "Noise":
        """The same noise, with room for a more detailed colour."""
        return Noise(self.levels, np.pad(self.shapes, ((0, 0), (0, terms - self.terms))))

    def spectra(self, omega: Array) -> Array:
        """Frequencies × channels."""
        return np.asarray(self.levels / np.abs(1.0 + self._shifts(omega) @ self.shapes.T) ** 2)

    def slopes(self, omega: Array) -> Array:
        """Of the log spectra in the log level and the shape, as frequencies × channels × parameters."""
        shifts = self._shifts(omega)
        in_shape = -2.0 * (shifts[:, None] / (1.0 + shifts @ self.shapes.T)[:, :, None]).real
        return np.concatenate([np.ones((*in_shape.shape[:2], 1)), in_shape], axis=2)

    def _shifts(self, omega: Array) -> Array:
        return np.exp(-1j * np.outer(omega, np.arange(1, self.terms + 1)))


@dataclass(frozen=True, eq=False)
class FactorFit:
    """The noise that best leaves a spectrum of this rank."""

    rank: int
    noise: Noise
    misfit: float
    explained: Array
    """The share of each channel's variance that the sources explain."""


class Spectrum:
    """An autoregression's spectrum on cells that cover (0, π).

    The lowest cell is cut finer, because slow drifts keep their variance there.
    """

    def __init__(self, data: Autoregression) -> None:
        self.data, self.channels = data, len(data.root)
        count = int(np.clip(3 * data.lags, 24, max(24, min(96, 1000 // self.channels))))
        edges = np.geomspace(np.pi / max(data.rows, 2 * count), np.pi / count, _FINE_CELLS)
        edges = np.concatenate([[0.0], edges, np.pi * np.arange(2, count + 1) / count])
        self.omega, self.weights = (edges[1:] + edges[:-1]) / 2.0, np.diff(edges) / np.pi
        self.factor = data.factor(self.omega)
        self.powers = np.sum(np.abs(self.factor) ** 2, axis=2)
        self.variances = self.weights @ self.powers
        # The smallest eigenvalues matter, and they are the ones that the inverse holds accurately.
        vectors, values, _ = np.linalg.svd(self.factor)
        self.eigenvalues = np.maximum(values**2, _LEAST_VARIANCE**2)
        root = vectors / np.sqrt(np.maximum(self.eigenvalues, _LEAST_VARIANCE))[:, None]
        self._inverse = root @ root.conj().transpose(0, 2, 1)

    def fit(self, rank: int, start: Noise | None = None) -> FactorFit:
        """Fisher scoring of the noise, which has as many terms as ``start``. By default it is white."""
        if start is None:
            tail = float(np.exp(self.weights @ np.log(self.eigenvalues[:, rank:].mean(axis=1))))
            start = Noise.white(np.full(self.channels, max(tail, _LEAST_VARIANCE)))
        steps = 20 if self.channels <= 12 else 10
        schedule = Schedule(0.3 / self.data.rows, 3e-3, steps, steps, 1e-3, 10.0, 3.0, costly_trials=True)
        point, misfit = minimise(*self._evaluate(rank, start), lambda at: self._linearise(rank, at), schedule)
        noise, excess, vectors = point
        surplus = np.einsum("fck,fk->fc", np.abs(vectors) ** 2, excess)
        left = self.weights @ (noise.spectra(self.omega) * (1.0 + surplus))
        return FactorFit(rank, noise, misfit, np.clip(1.0 - left / self.variances, 0.0, 1.0))

    def whitened(self, spectra: Array) -> Array:
        """The eigenvalues, largest first, with each channel divided by its one of ``spectra``."""
        values = np.linalg.svd(self.factor / np.sqrt(spectra)[:, :, None], compute_uv=False)
        return np.asarray(np.maximum(values**2, _LEAST_VARIANCE**2))

    @cached_property
    def coherences(self) -> Array:
        """The eigenvalues of the coherence matrix, which are all 1 for unrelated channels."""
        return self.whitened(np.maximum(self.powers, 1e-300))

    @property
    def dependence(self) -> Array:
        """For each channel, the deviance per sample of taking it as independent of all the others."""
        return np.asarray(self.weights @ np.log(self.powers * np.einsum("fii->fi", self._inverse).real))

    def at(self, omega: Array) -> Array:
        """The index of the cell that holds each frequency."""
        return np.minimum(np.searchsorted(np.pi * np.cumsum(self.weights), omega), len(self.omega) - 1)

    def _evaluate(self, rank: int, noise: Noise) -> tuple[tuple[Noise, Array, Array], float]:
        """λ − 1 and the eigenvectors, both zero where the sources take them, and the misfit."""
        check_cancelled()
        spreads = np.sqrt(noise.spectra(self.omega))
        inverses, vectors = np.linalg.eigh(self._inverse * spreads[:, :, None] * spreads[:, None])
        values = 1.0 / np.maximum(inverses, 1e-30)
        left = (np.arange(self.channels) >= rank) | (values < 1.0)
        values = np.where(left, values, 1.0)
        misfit = float(self.weights @ np.sum(values - 1.0 - np.log(values), axis=1))
        return (noise, values - 1.0, vectors * left[:, None]), misfit

    def _linearise(self, rank: int, point: tuple[Noise, Array, Array]) -> Trial[tuple[Noise, Array, Array]]:
        noise, excess, vectors = point
        slopes = noise.slopes(self.omega)
        weighted = slopes * self.weights[:, None, None]
        surplus = np.einsum("fck,fk->fc", np.abs(vectors) ** 2, excess)
        gradient = np.einsum("fc,fck->ck", surplus, weighted)
        # Where the noise is too low, the curvature is the observed one, which keeps the step short.
        stiff = vectors * np.sqrt(1.0 + np.maximum(excess, 0.0))[:, None]
        coupling = np.abs(stiff @ vectors.conj().transpose(0, 2, 1)) ** 2
        paired = (coupling[:, :, :, None] * slopes[:, None]).reshape(len(slopes), self.channels, -1)
        curvature = (weighted.transpose(1, 2, 0) @ paired.transpose(1, 0, 2)).reshape(gradient.size, -1)

        def trial(damping: float) -> tuple[tuple[Noise, Array, Array], float]:
            step = np.linalg.solve(curvature + damping * np.eye(gradient.size), gradient.ravel())
            step = step.reshape(gradient.shape)
            levels = np.maximum(noise.levels * np.exp(np.clip(step[:, 0], -2.5, 2.5)), _LEAST_VARIANCE)
            return self._evaluate(rank, Noise(levels, noise.shapes + step[:, 1:]))

        return trial
