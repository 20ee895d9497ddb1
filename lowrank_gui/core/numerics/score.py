"""The gradient of the exact deviance, from one backward pass (Koopman and Shephard, 1992).

With r and N the sums of de Jong's smoother, a change dP of a predicted covariance changes the deviance by
``trace((N − r rᵀ) dP)``, and a change da of the predicted mean by ``−2 rᵀ da``. It needs some sensor noise
on every channel: near the noise floor its terms cancel.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.kalman import StateModel, stationary_root
from lowrank_gui.core.numerics.recursions import lyapunov_pieces, multiply, propagate
from lowrank_gui.core.numerics.smoother import blocks_backwards


@dataclass(frozen=True, eq=False)
class Score:
    """The deviance and its derivatives by the entries of a ``StateModel`` whose runs start stationary."""

    deviance: float
    F: Array
    Q: Array
    Z: Array
    R: Array
    values: Array
    """The derivative by each value, zero at gaps. It gives the gradient in means and in F_u."""


def score(model: StateModel, values: Array, starts: Sequence[int] = (0,)) -> Score:
    """The deviance with its gradient, at about twice the cost of the deviance alone."""
    states, weights = len(model.F), model.noise**-2.0
    by_dynamics, by_shocks, by_start = np.zeros((3, states, states))
    by_loadings, by_noise, by_values = np.zeros_like(model.Z), np.zeros(len(weights)), np.empty_like(values)
    r, curvature, total = np.zeros(states), np.zeros((states, states)), 0.0
    for block in blocks_backwards(model, values, starts):
        table, steps, total = block.table, block.steps[::-1], total + block.deviance
        back, look = table.closed_loop.transpose(0, 2, 1), table.look.transpose(0, 2, 1)
        sums = propagate(back, steps, multiply(look, steps, block.innovations[::-1]), r)
        predicted = table.root @ table.root.transpose(0, 2, 1)
        means = block.predicted[-2::-1] + multiply(predicted, steps, sums[1:])

        ends = table.ends_run[steps]
        following = sums[:-1] * ~ends[:, None]
        by_dynamics -= 2.0 * following.T @ means
        by_shocks -= following.T @ following
        by_start -= sums[:-1][ends].T @ sums[:-1][ends]

        present = ~np.isnan(values[block.rows][::-1])
        pull = np.where(present, values[block.rows][::-1] - means @ model.Z.T, 0.0) * weights
        by_values[block.rows] = 2.0 * pull[::-1]
        by_loadings -= 2.0 * pull.T @ means
        by_noise += present.sum(axis=0) * weights - (pull**2).sum(axis=0)

        pieces = lyapunov_pieces(back, look @ table.look, steps, curvature, model.table_limit)
        for piece, kinds, recursion in pieces:
            labels, counts = recursion.labels, np.bincount(kinds)
            before, covariances, last = np.array(recursion.before), predicted[labels], table.ends_run[labels]
            by_dynamics += 2.0 * np.tensordot(counts, before @ table.closed_loop[labels] @ covariances, 1)
            by_shocks += np.tensordot(counts * ~last, before, 1)
            by_start += np.tensordot(counts * last, before, 1)
            smoothed = covariances - covariances @ np.array(recursion.values) @ covariances
            # A kind of step has one pattern of gaps, so any of its samples shows that pattern.
            seen = present[piece][np.unique(kinds, return_index=True)[1]] * counts[:, None]
            spread = np.einsum("ci,cij->cj", model.Z, np.tensordot(seen.T, smoothed, 1))
            by_loadings += 2.0 * weights[:, None] * spread
            by_noise -= weights**2 * (spread * model.Z).sum(axis=1)
            curvature = recursion.values[kinds[-1]]
        r = sums[-1]

    adjoint = _adjoint_lyapunov(model.F, by_start + curvature - np.outer(r, r))
    by_dynamics += 2.0 * adjoint @ model.F @ model.first_root @ model.first_root.T
    return Score(total, by_dynamics, by_shocks + adjoint, by_loadings, by_noise, by_values)


def _adjoint_lyapunov(dynamics: Array, source: Array) -> Array:
    """X with ``X = Fᵀ X F + source``, for a symmetric source of either sign."""
    powers, directions = np.linalg.eigh(source)
    up, down = (
        stationary_root(dynamics.T, directions * np.sqrt(np.maximum(sign * powers, 0.0))) for sign in (1, -1)
    )
    return np.asarray(up @ up.T - down @ down.T)
