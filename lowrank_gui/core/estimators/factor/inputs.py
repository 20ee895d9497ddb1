"""F_u of a panel: fitted to a few combinations of the channels, which hold all of the response.

They are the principal components that stand above the noise, and the directions in which the inputs explain
more of the remainder than chance would. The latter catch an input that reaches only a few channels.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import cross_product, product
from lowrank_gui.core.data.runs import Starts, centred
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.factor.components import Components
from lowrank_gui.core.estimators.factor.remainder import lag_correlation
from lowrank_gui.core.estimators.input_response.fit import InputFit, kept_runs
from lowrank_gui.core.tolerances import LOADING_MARGIN

_MOST_LAGS, _MOST_LOCAL = 20, 12


def response_basis(series: Series, components: Components, u: Array) -> tuple[Array, Array]:
    """Scores and loadings, with ``series.values ≈ scores loadingsᵀ`` as far as the inputs explain it."""
    count = max(components.factors, 1)
    scores, axes = components.scores[:, :count], components.axes[:, :count]
    rest = np.nan_to_num(series.values / components.noise - product(scores, axes.T), copy=False)
    lags = int(np.clip(series.samples // (10 * u.shape[1]), 1, _MOST_LAGS))
    level = np.nan_to_num(centred(u, series.starts))
    padded = np.vstack([np.zeros((lags - 1, u.shape[1])), level / np.maximum(level.std(axis=0), 1e-150)])
    # Both sides are whitened alike, or persistent noise would resemble a response to a slow input.
    colour = float(np.mean(lag_correlation(rest)))
    past = sliding_window_view(padded, lags, axis=0).reshape(series.samples, -1)
    basis, sizes, _ = np.linalg.svd(past[1:] - colour * past[:-1], full_matrices=False)
    basis, white = basis[:, sizes > 1e-8 * sizes[0]], rest[1:] - colour * rest[:-1]
    explained = cross_product(basis, white) / np.sqrt(np.mean(white**2))
    _, sizes, directions = np.linalg.svd(explained, full_matrices=False)
    spread = directions[sizes > LOADING_MARGIN * (np.sqrt(series.channels) + np.sqrt(len(explained)))].T
    # Among many channels, the response of a single one is lost in that edge, so each is also tested alone.
    sizes = np.linalg.norm(explained - explained @ spread @ spread.T, axis=0)
    chance = np.sqrt(len(explained)) + np.sqrt(2.0 * np.log(series.channels))
    alone = np.argsort(-sizes)[: np.sum(sizes > chance)][:_MOST_LOCAL]
    singles = (np.arange(series.channels)[:, None] == alone).astype(float)
    local = np.linalg.qr(np.hstack([spread, singles])[:, :_MOST_LOCAL])[0]
    return np.hstack([scores, product(rest, local)]), np.hstack([axes, local]) * components.noise[:, None]


def widened(fit: InputFit, scores: Array, loadings: Array, y: Array, starts: Starts) -> InputFit:
    """The fit for all channels, from that of the scores. ``loadings`` are in the units of ``y``."""
    runs = kept_runs(starts, len(y), fit.transient)
    rows = np.concatenate([np.arange(run.start + fit.transient, run.stop) for run in runs])
    response = scores[rows] - fit.disturbance
    return replace(
        fit,
        response=fit.response.scaled(loadings),
        disturbance=y[rows] - product(response, loadings.T),
        perturbed=tuple(system.scaled(loadings) for system in fit.perturbed),
    )
