"""The second step of Cao, Picci and Lindquist: G1 as an AR, ARMA or VARMA model of y1.

Hannan and Rissanen's (1982) regression gives the start. Gauss–Newton steps then minimise ``log det Σ``,
where Σ is the covariance of the prediction errors ε in ``A(z) y1 = C(z) ε`` (Ljung, 1999).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtbtrs

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import ONE_RUN, run_slices, starts_from
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import affordable_lags, autoregression
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.numerics.newton import Schedule, Trial, minimise
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.orders import OrderTable, criteria
from lowrank_gui.core.results.uncertainty import independent_steps
from lowrank_gui.core.tolerances import INVERTIBLE_RADIUS, PERTURBATION_STEP

MOST_PARAMETERS = 200
"""A model with a moving average is not searched beyond this size."""

_SEGMENT_VALUES = 20_000
_MOST_DIRECTIONS = 32
_TINY = 1e-12
_FULL = Schedule(1e-3, steps=30, attempts=8, damping=1e-4, increase=30.0, decrease=10.0)
_QUICK = replace(_FULL, absolute=0.5, steps=3, attempts=3)


@dataclass(frozen=True, eq=False)
class Arma:
    """``y(t) = Σ₁^p a_k y(t − k) + ε(t) + Σ₁^q c_k ε(t − k)``, with ``weights = [a_1 … a_p c_1 … c_q]``."""

    p: int
    q: int
    weights: Array
    covariance: Array

    @cached_property
    def log_det(self) -> float:
        return float(np.linalg.slogdet(self.covariance)[1])

    def system(self) -> System:
        """G, for an innovation of unit covariance."""
        size = len(self.covariance)
        terms, identity = self.weights.reshape(size, -1, size).transpose(1, 0, 2), np.eye(size)[None]
        below, above = (
            np.concatenate([identity, -terms[: self.p]]),
            np.concatenate([identity, terms[self.p :]]),
        )
        return from_fraction(below, above @ np.linalg.cholesky(self.covariance))


_WithErrors = tuple[Arma, list[Array]]


class ArmaFit:
    """Hannan–Rissanen starts and damped Gauss–Newton steps, all on the samples from ``skip`` on.

    Each run is a segment, and a long one is cut into several, which bounds the memory. Tables use the
    first segments. Where gaps were drawn, a sample is worth only ``share`` of one.
    """

    def __init__(self, values: Array, skip: int, starts: Sequence[int] = ONE_RUN, share: float = 1.0) -> None:
        self.size, self.skip, self.share = values.shape[1], skip, share
        self.segments: list[Array] = []
        for run in (values[rows] for rows in run_slices(starts, len(values))):
            count = min(-(-run.size // _SEGMENT_VALUES), max(1, len(run) // (20 * (skip + 1))))
            self.segments += np.array_split(run, count) if len(run) > skip + 1 else []
        sizes = np.cumsum([segment.size for segment in self.segments])
        self.first = self.segments[: max(1, int(np.searchsorted(sizes, _SEGMENT_VALUES, "right")))]
        lengths = [len(segment) for segment in self.first]
        self.rows = sum(lengths) - skip * len(lengths)
        wanted = max(skip + 2, round(np.log(sum(lengths)) ** 1.5))
        lags = min(affordable_lags(sum(lengths), self.size), wanted, max(1, max(lengths) // 3))
        lagged = Lagged.of(np.concatenate(self.first), lags, _TINY, starts=starts_from(lengths))
        weights = np.hstack(list(autoregression(lagged, lags).coefficients)).T
        self._pasts = [_past(part, skip)[skip:] for part in self.first]
        innovations = [_past(part - _past(part, lags) @ weights, skip)[skip:] for part in self.first]
        self._lagged = np.concatenate(self._pasts), np.concatenate(innovations)
        self._present = np.concatenate([part[skip:] for part in self.first])

    def table(self, ar: tuple[int, ...], ma: tuple[int, ...], progress: Progress = silent) -> OrderTable:
        """The criteria for each pair of orders, after a few steps each."""
        rows = max(2, round(self.share * self.rows))
        parameters = self.size**2 * np.add.outer(ar, ma)
        deviance = np.full(parameters.shape, np.inf)
        for (i, j), count in np.ndenumerate(parameters):
            progress((i * len(ma) + j) / parameters.size, "Fitting G1")
            if self.feasible(ar[i], ma[j]) and (count <= MOST_PARAMETERS or not ma[j]):
                deviance[i, j] = rows * self.fit(ar[i], ma[j], quick=True, progress=progress).log_det
        return OrderTable("g_orders", ("AR", "MA"), (ar, ma), *criteria(deviance, parameters, rows))

    def feasible(self, p: int, q: int) -> bool:
        """Whether the record has enough samples for these orders."""
        return p + q == 0 or 2 * self.size * (p + q) + self.size < self.rows

    def fit(self, p: int, q: int, quick: bool = False, progress: Progress = silent) -> Arma:
        """The estimate at these orders, with a stable inverse."""
        segments = self.first if quick else self.segments
        regressors = np.hstack([self._lagged[0][:, : p * self.size], self._lagged[1][:, : q * self.size]])
        weights = _solve_damped(regressors.T @ regressors, regressors.T @ self._present, _TINY).T
        while (radius := self._inverse_radius(weights[:, p * self.size :])) > 0.995:
            weights[:, p * self.size :] *= np.repeat((0.98 / radius) ** np.arange(1, q + 1), self.size)
        model, errors = self._evaluate(p, q, weights, segments)
        if not p + q or (not q and len(segments) == len(self.first)):
            return model
        rows = sum(len(error) for error in errors)

        def linearise(point: _WithErrors) -> Trial[_WithErrors]:
            hessian, gradient = self._normal_equations(point[0], segments, point[1], progress)

            def trial(damping: float) -> tuple[_WithErrors, float]:
                weights = (
                    point[0].weights + _solve_damped(hessian, gradient, damping).reshape(-1, self.size).T
                )
                if not self._inverse_radius(weights[:, p * self.size :]) < INVERTIBLE_RADIUS:
                    return point, np.inf
                reached = self._evaluate(p, q, weights, segments)
                return reached, rows * reached[0].log_det

            return trial

        return minimise((model, errors), rows * model.log_det, linearise, _QUICK if quick else _FULL)[0][0]

    def perturbed_models(self, model: Arma) -> list[System]:
        """G after a small step along each independent direction of its error, by the Gauss–Newton Hessian."""
        _, errors = self._evaluate(model.p, model.q, model.weights, self.segments)
        rows, size, count = sum(len(error) for error in errors), self.size, model.weights.size
        # The innovation's Cholesky factor L becomes L (I + Δ), with Δ lower triangular.
        lower = np.tril_indices(size)
        information = np.diag(np.concatenate([np.ones(count), rows * (1.0 + np.eye(size)[lower])]))
        if count:
            information[:count, :count] += self._normal_equations(model, self.segments, errors, silent)[0]
        information *= self.share
        factor, systems = np.linalg.cholesky(model.covariance), []
        for step in PERTURBATION_STEP * independent_steps(
            np.linalg.cholesky(information).T, _MOST_DIRECTIONS
        ):
            change = np.eye(size)
            change[lower] += step[count:]
            weights, root = model.weights + step[:count].reshape(-1, size).T, factor @ change
            systems.append(Arma(model.p, model.q, weights, root @ root.T).system())
        return systems

    def _inverse_radius(self, moving_average: Array) -> float:
        """The largest pole of the inverse filter, or 0 where a bound shows that all are well inside."""
        if np.abs(moving_average).sum(axis=1).max() < 0.995 ** (moving_average.shape[1] / self.size):
            return 0.0
        companion = np.eye(moving_average.shape[1], k=-self.size)
        companion[: self.size] = -moving_average
        return float(np.abs(np.linalg.eigvals(companion)).max())

    def _evaluate(self, p: int, q: int, weights: Array, segments: list[Array]) -> _WithErrors:
        split, errors = p * self.size, []
        for k, segment in enumerate(segments):
            past = self._pasts[k][:, :split] if k < len(self.first) else _past(segment, p)[self.skip :]
            driven = segment[self.skip :] - past @ weights[:, :split].T
            errors.append(_inverse_filter(weights[:, split:], driven[:, :, None])[:, :, 0])
        covariance = sum(error.T @ error for error in errors) / sum(len(error) for error in errors)
        return Arma(p, q, weights, covariance + _TINY**2 * np.eye(self.size)), errors

    def _normal_equations(
        self, model: Arma, segments: list[Array], errors: list[Array], progress: Progress
    ) -> tuple[Array, Array]:
        """The derivative for lag k is the one for lag 0 shifted, so only 2m² signals are filtered."""
        size, count = self.size, self.size**2
        whiten = np.linalg.inv(np.linalg.cholesky(model.covariance))
        hessian, gradient = np.zeros((model.weights.size,) * 2), np.zeros(model.weights.size)
        for segment, error in zip(segments, errors, strict=True):
            progress(1.0, "Fitting G1")
            signals = np.zeros((len(segment), size, 2, size, size))
            for k in range(size):
                signals[:, k, 0, :, k], signals[self.skip :, k, 1, :, k] = segment, error
            filtered = _inverse_filter(
                model.weights[:, model.p * size :], signals.reshape(-1, size, 2 * count)
            )
            filtered = whiten @ filtered if size > 1 else filtered * whiten
            shifts = [(0, k) for k in range(1, model.p + 1)] + [(count, k) for k in range(1, model.q + 1)]
            jacobian = np.concatenate(
                [filtered[self.skip - k : len(segment) - k, :, at : at + count] for at, k in shifts], axis=2
            ).reshape(error.size, -1)
            hessian += jacobian.T @ jacobian
            gradient += jacobian.T @ (error @ whiten.T).ravel()
        return hessian, gradient


def _past(values: Array, lags: int) -> Array:
    """``[y(t − 1), …, y(t − lags)]`` for each t, with zeros before the record."""
    past = np.zeros((len(values), lags, values.shape[1]))
    for k in range(1, lags + 1):
        past[k:, k - 1] = values[:-k]
    return past.reshape(len(values), -1)


def _inverse_filter(moving_average: Array, signals: Array) -> Array:
    """``(I + Σ c_k z⁻ᵏ)⁻¹`` applied to signals (samples × size × count): a banded triangular solve."""
    samples, size, count = signals.shape
    if not moving_average.size:
        return signals
    # Column k of the band holds what lies below the diagonal in column k of [I; c_1; …; c_q].
    column = moving_average.reshape(size, -1, size).transpose(2, 1, 0).reshape(size, -1)
    band = np.zeros((samples, size, size + column.shape[1]))
    for k in range(size):
        band[:, k, size - k : band.shape[2] - k] = column[k]
    solution, _ = dtbtrs(band.reshape(samples * size, -1).T, signals.reshape(-1, count), uplo="L", diag="U")
    return np.asarray(solution.reshape(signals.shape))


def _solve_damped(matrix: Array, right: Array, damping: float) -> Array:
    if not len(matrix):
        return right
    damped = matrix.copy()
    damped.flat[:: len(matrix) + 1] += max(damping, _TINY) * matrix.diagonal() + _TINY**2
    return np.asarray(np.linalg.solve(damped, right))
