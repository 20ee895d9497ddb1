"""``reconstruct`` and ``forecast``: the smoother's estimates within a record and beyond its end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from lowrank_gui.core.analysis.signals.observed import observe
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.numerics.blas import threads_for
from lowrank_gui.core.numerics.kalman import stationary_root
from lowrank_gui.core.numerics.smoother import readout_variances, smooth, smoothed_pieces
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.findings.signals import NoRelation

MOST_FORECAST_VALUES = 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """``values`` is every channel without its sensor noise and without gaps, samples × channels.

    ``errors`` are their standard errors if the model is right. ``sources`` is e, samples × rank.
    ``noise`` is the sensor noise that was assumed, and ``notes`` say what else was.
    """

    names: tuple[str, ...]
    values: Array
    errors: Array
    sources: Array
    noise: Array
    notes: tuple[Finding, ...]

    def table(self, like: Recording) -> Recording:
        """The values, their errors and the sources as columns, at the sample time of ``like``."""
        errors = (f"{name} error" for name in self.names)
        sources = (f"source {k + 1}" for k in range(self.sources.shape[1]))
        columns = np.hstack([self.values, self.errors, self.sources])
        return Recording(columns, (*self.names, *errors, *sources), like.dt)

    def __repr__(self) -> str:
        return f"<Reconstruction: {len(self.values)} samples × {len(self.names)} channels>"


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """``values`` and the standard ``errors`` of what will be measured, steps × channels."""

    names: tuple[str, ...]
    values: Array
    errors: Array
    notes: tuple[Finding, ...]

    def __repr__(self) -> str:
        return f"<Forecast: {len(self.values)} steps × {len(self.names)} channels>"


def reconstruct(model: Model, y: Any, u: Any = None, *, progress: Progress = silent) -> Reconstruction:
    """Each channel of y given all the values present. A channel of NaN is rebuilt from the others."""
    progress(0.0, "Lining the record up")
    with threads_for(0):
        seen, channels = observe(model, y, u), len(model.names)
        loadings, first = seen.state.Z[:channels], len(seen.state.F) - seen.sources
        # The smoother is done with a row when it yields it, so the result takes the record's place.
        values = seen.values[:, :channels]
        errors, sources = np.empty(values.shape), np.empty((len(values), model.rank))
        unseen = [np.isnan(values[run]).all(axis=0) for run in seen.runs]
        for piece in smoothed_pieces(seen.state, seen.values, seen.starts, span(progress, 0.05, 1.0)):
            values[piece.rows] = piece.means @ loadings.T
            errors[piece.rows] = np.sqrt(readout_variances(loadings, piece.covariances))[piece.kinds]
            sources[piece.rows] = piece.means[:, first : first + model.rank]
    for run, level, lost in zip(seen.runs, seen.levels, unseen, strict=True):
        values[run] += level[:channels]
        if lost.any():
            errors[run, lost] = np.hypot(errors[run, lost], _level_errors(model.delay_free)[lost])
    values, errors = (seen.alignment.as_recorded(part, seen.starts) for part in (values, errors))
    sources = seen.alignment.as_recorded(sources, seen.starts, sources=True)
    notes = seen.notes if model.y2 or model.noise.any() else (NoRelation(), *seen.notes)
    return Reconstruction(model.names, values, errors, sources, np.sqrt(seen.state.R[:channels]), notes)


def switched_off(y: Recording, channels: Sequence[int]) -> Recording:
    """The recording with no values in these channels."""
    if not channels:
        return y
    return replace(y, values=np.where(np.isin(np.arange(y.channels), channels), np.nan, y.values))


def _level_errors(model: Model) -> Array:
    """How far the model's means miss its relations, which no record corrects for a channel that it lacks.

    The mean of N samples of ``W e`` is ``W(1)`` times that of e, but for ``C (I − A)⁻¹ (x₀ − x_N) / N``.
    """
    if not (samples := getattr(model, "samples", 0)):
        return np.zeros(len(model.names))
    W = model.spectral_factor
    drift = np.linalg.lstsq(np.eye(W.order) - W.A, stationary_root(W.A, W.B))[0]
    ends = np.sqrt(2.0) * np.linalg.norm(W.C @ drift, axis=1) / samples
    return np.asarray(np.hypot(ends, model.noise / np.sqrt(samples)))


def forecast(model: Model, y: Any, steps: int, u: Any = None, *, progress: Progress = silent) -> Forecast:
    """The ``steps`` samples after the end of y, or of its last run. ``u`` goes on for as many samples."""
    channels = len(getattr(model, "names", ()))
    if isinstance(steps, bool) or not isinstance(steps, Integral) or steps < 1:
        raise LowRankError(f"steps must be a whole number from 1 up, not {steps!r}.", code="steps")
    if steps * channels > MOST_FORECAST_VALUES:
        most = MOST_FORECAST_VALUES // channels
        raise LowRankError(f"A forecast of {channels} channels has at most {most:,} steps.", code="steps")
    progress(0.0, "Lining the record up")
    with threads_for(0):
        seen = observe(model, y, u, future=int(steps))
        found = smooth(seen.state, seen.values[seen.runs[-1]], (0,), seen.state.Z[:channels], progress)
    means, variances = (
        seen.alignment.as_recorded(part, (0,))[-steps:] for part in (found.means, found.variances)
    )
    errors = np.sqrt(variances + seen.state.R[:channels])
    return Forecast(model.names, means + seen.levels[-1, :channels], errors, seen.notes)
