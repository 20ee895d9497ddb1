"""Quasi-maximum likelihood for a panel by EM (Doz, Giannone and Reichlin, 2012), with shocks of rank m.

The model is ``y = Z s + noise`` with the state ``s = [x; e]`` of W, and ``Z = [C D]`` of low rank. As x
follows from the past without error, the step in the dynamics is a regression of e on x: a feedback around
W. The noise is fitted as white and uncorrelated, which stays consistent where it is mildly neither.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import cross_product
from lowrank_gui.core.data.runs import run_slices
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.lti.reduction import input_normal
from lowrank_gui.core.lti.stabilise import stabilise
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.kalman import StateModel
from lowrank_gui.core.numerics.smoother import Moments, moments
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import GAIN_SLACK, LEAST_OWN_NOISE, LOADING_MARGIN


@dataclass(frozen=True, eq=False)
class FactorFit:
    """``W = loadings · factors``. The factors are few outputs of a system, and ``noise`` is a spread.

    ``offsets`` are runs × channels. Centring a run leaves some, because its ends do not join up.
    """

    loadings: Array
    factors: System
    noise: Array
    offsets: Array

    @property
    def spectral_factor(self) -> System:
        return self.factors.scaled(self.loadings)

    def expect(self, series: Series) -> Moments:
        """The E step."""
        # With a drifting source, the gain would otherwise creep for thousands of samples.
        model = replace(StateModel.of(self.spectral_factor, self.noise), slack=GAIN_SLACK)
        return moments(model, self.level(series), series.starts)

    def level(self, series: Series) -> Array:
        """The values without the offsets."""
        values = np.empty_like(series.values)
        for run, offsets in zip(run_slices(series.starts, series.samples), self.offsets, strict=True):
            check_cancelled()
            np.subtract(series.values[run], offsets, out=values[run])
        return values


def improve(fit: FactorFit, series: Series, channels: int = 0) -> Iterator[tuple[FactorFit, Moments]]:
    """The fit and then ever better ones, each with its E step.

    If ``series`` holds the components of a panel of ``channels``, their noise is known and stays as it is.
    """
    totals = _Totals(series)
    while True:
        sums = fit.expect(series)
        yield fit, sums
        fit, sums, squares = totals.with_offsets(fit, sums)
        better = _maximise(fit, sums, totals.counts.sum(axis=0), squares, channels or series.channels)
        fit = replace(better, noise=fit.noise) if channels else better


class _Totals:
    """The count and the sum of each channel's values in each run, and the sum of their squares."""

    def __init__(self, series: Series) -> None:
        self.runs, self.present = run_slices(series.starts, series.samples), ~np.isnan(series.values)
        known = np.nan_to_num(series.values) if series.gapped else series.values
        self.gapped, self.squares = series.gapped, np.einsum("tc,tc->c", known, known)
        self.counts = np.array([self.present[run].sum(axis=0) for run in self.runs])
        self.sums = np.array([known[run].sum(axis=0) for run in self.runs])

    def with_offsets(self, fit: FactorFit, sums: Moments) -> tuple[FactorFit, Moments, Array]:
        """The M step in the offsets, with the sums and the squares of the values less the new ones."""
        W, offsets, crossed = fit.spectral_factor, np.empty_like(fit.offsets), sums.with_values.copy()
        readout = np.hstack([W.C, W.D])
        for k, run in enumerate(self.runs):
            means = sums.means[run]
            states = cross_product(self.present[run], means) if self.gapped else means.sum(axis=0)
            offsets[k] = (self.sums[k] - np.sum(readout * states, axis=1)) / np.maximum(self.counts[k], 1)
            crossed -= (offsets[k] - fit.offsets[k])[:, None] * states
        squares = self.squares + np.sum(offsets * (self.counts * offsets - 2.0 * self.sums), axis=0)
        return replace(fit, offsets=offsets), replace(sums, with_values=crossed), squares


def _maximise(fit: FactorFit, sums: Moments, counts: Array, squares: Array, channels: int) -> FactorFit:
    samples = len(sums.means)
    old, (order, rank) = fit.factors, (fit.factors.order, fit.factors.shape[1])
    whole = sums.later * samples / sums.pairs
    readout = _readout(fit, sums, channels, whole)
    normal, crossed = readout @ sums.seen @ readout.T, sums.with_values @ readout.T
    # The prior is one sample's worth. It holds a channel that has fewer values than there are factors.
    prior = (
        np.where(counts < 10 * len(readout), 1.0, 0.0)[:, None, None] * readout @ whole @ readout.T / samples
    )
    loadings = np.linalg.solve(normal + prior, crossed[..., None])[..., 0]
    variances = (squares - np.einsum("ik,ik->i", loadings, crossed)) / counts
    variances = np.maximum(variances, np.maximum(LEAST_OWN_NOISE * np.median(variances) * 1e-2, 1e-12))
    feedback = np.linalg.lstsq(whole[:order, :order], whole[:order, order:], rcond=1e-12)[0].T
    shocks = np.linalg.cholesky((whole[order:, order:] - feedback @ whole[:order, order:]) / samples)
    change = np.block([[np.eye(order), np.zeros((order, rank))], [feedback, shocks]])
    top, bottom = np.hstack([old.A, old.B]) @ change, readout @ change
    factors = System(top[:, :order], top[:, order:], bottom[:, :order], bottom[:, order:])
    return FactorFit(loadings, input_normal(stabilise(factors, samples)), np.sqrt(variances), fit.offsets)


def _readout(fit: FactorFit, sums: Moments, channels: int, whole: Array) -> Array:
    """The combinations of the state that the channels load on beyond chance: reduced-rank regression."""
    W, root = fit.spectral_factor, np.linalg.cholesky(whole + 1e-12 * np.trace(whole) * np.eye(len(whole)))
    crossed = sums.with_values + ((whole - sums.seen) @ np.hstack([W.C, W.D])[..., None])[..., 0]
    _, sizes, directions = np.linalg.svd(np.linalg.solve(root, crossed.T).T / fit.noise[:, None], False)
    chance = np.sqrt(channels) + np.sqrt(len(whole))
    kept = max(W.shape[1], int(np.sum(sizes > LOADING_MARGIN * chance)))
    return np.asarray(np.linalg.solve(root.T, directions[:kept].T).T * np.sqrt(sums.pairs))
