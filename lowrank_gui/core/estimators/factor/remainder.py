"""What a factor model leaves of each channel, and the errors of the model that follow from it."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import leading_axes, product
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.factor.em import FactorFit
from lowrank_gui.core.lti.perturbation import perturb
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.smoother import Moments
from lowrank_gui.core.tolerances import COLOUR_DEVIATIONS, PERTURBATION_STEP

DIRECTIONS = 64
"""Random directions that stand for the errors of all parameters. A standard error is then good to 9 %."""
_JUDGED_VALUES, _MIXED_ROWS = 500_000, 1000


@dataclass(frozen=True, eq=False)
class Remainder:
    """By channel: how many values there are, and their correlation over ``pairs`` of successive ones."""

    counts: Array
    pairs: Array
    colour: Array
    together: float
    """The variance of the strongest mixture of the channels, as a multiple of what chance gives."""

    @staticmethod
    def of(series: Series, states: Array, readout: Array) -> "Remainder":
        """What is left beside ``states readoutᵀ``."""
        rows = max(1000, _JUDGED_VALUES // series.channels)
        rest = series.values[:rows] - product(states[:rows], readout.T)
        pairs = np.sum(~np.isnan(rest[1:] + rest[:-1]), axis=0)
        whole = np.sum(~np.isnan(rest), axis=0) / np.maximum(pairs + 1, 1)
        colour = np.clip(lag_correlation(np.nan_to_num(rest, copy=False)) * whole, -0.98, 0.98)
        rest = rest[:_MIXED_ROWS] / np.maximum(np.sqrt(np.mean(rest[:_MIXED_ROWS] ** 2, axis=0)), 1e-150)
        edge = (1.0 + np.sqrt(series.channels / len(rest))) ** 2
        together = max(1.0, float(leading_axes(rest, 1)[0][0] / edge))
        return Remainder(np.sum(~np.isnan(series.values), axis=0), pairs, colour, together)

    @property
    def coloured(self) -> Array:
        """Whether each channel's correlation is beyond chance."""
        return np.asarray(np.abs(self.colour) * np.sqrt(self.pairs) > COLOUR_DEVIATIONS)

    def noise_error(self, noise: Array) -> Array:
        return np.asarray(noise * np.sqrt((1 + self.colour**2) / (1 - self.colour**2) / (2.0 * self.counts)))


def lag_correlation(values: Array) -> Array:
    """Each column's correlation with itself one sample later."""
    squares = np.einsum("tc,tc->c", values, values)
    return np.asarray(np.einsum("tc,tc->c", values[1:], values[:-1]) / np.maximum(squares, 1e-300))


def perturbed_factors(fit: FactorFit, sums: Moments, remainder: Remainder) -> tuple[System, ...]:
    """W after small random steps, whose outer products sum to the covariance of its error on average.

    The errors are those of the M step's regressions, with only the smoothed state counted as known, and
    widened where a channel's noise is as persistent as the state, or the channels' noises are correlated.
    """
    rng, G = np.random.default_rng(0), fit.factors
    (count, rank), order, samples = G.shape, G.order, len(sums.means)
    known = sums.means.T @ sums.means
    known += 1e-9 * np.trace(known) * np.eye(len(known))
    readout, state_root = np.hstack([G.C, G.D]), _inverse_root(known)
    factor_root = _inverse_root(readout @ known @ readout.T)
    shock_root = _inverse_root(known[order:, order:] / samples)
    echo = remainder.colour * np.mean(lag_correlation(sums.means @ readout.T))
    spreads = fit.noise * np.sqrt(np.maximum((1 + echo) / (1 - echo), 1.0) * samples / remainder.counts)
    sensed = _inverse_root((fit.loadings / spreads[:, None]).T @ (fit.loadings / spreads[:, None]))
    sensed *= np.sqrt(remainder.together)
    # The loadings' own errors already cover changes of the readout within its rows.
    beside = state_root - state_root @ known @ readout.T @ factor_root.T @ factor_root @ readout
    order_root = _inverse_root(known[:order, :order])
    step, copies = PERTURBATION_STEP / np.sqrt(DIRECTIONS), []
    for _ in range(DIRECTIONS):
        loadings = spreads[:, None] * rng.standard_normal((len(spreads), count)) @ factor_root
        outputs = sensed.T @ rng.standard_normal((count, order + rank)) @ beside
        feedback = rng.standard_normal((rank, order)) @ order_root
        scale = rng.standard_normal((rank, rank)) / np.sqrt(8.0 * samples)
        dynamics = shock_root.T @ np.hstack([feedback, scale + scale.T])
        moved = perturb(G, step * np.vstack([outputs, dynamics]))
        copies.append(moved.scaled(fit.loadings + step * loadings))
    return tuple(copies)


def _inverse_root(matrix: Array) -> Array:
    """M with ``MᵀM`` the inverse of a positive definite matrix."""
    powers, directions = np.linalg.eigh(matrix)
    return np.asarray((directions / np.sqrt(np.maximum(powers, 1e-14 * powers.max(initial=0.0)))).T)
