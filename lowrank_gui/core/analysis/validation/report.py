"""``validate``: a model's outputs, fits, residuals and spectra on one record."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.analysis.observations import Observations, deviations, disturbance, observations
from lowrank_gui.core.analysis.validation.correlation import Correlation, autocorrelate, correlate, whiteness
from lowrank_gui.core.analysis.validation.errors import prediction_error, relation_error
from lowrank_gui.core.analysis.validation.spectra import SpectralCheck, check_spectra
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import ONE_RUN, Starts, centred, present_means
from lowrank_gui.core.data.series import extremes
from lowrank_gui.core.lti.delayed import Delayed, apart, delay_free, through_core, with_delays
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.tolerances import CIRCLE_MARGIN
from lowrank_gui.core.wording.fit_kinds import KINDS, Kind
from lowrank_gui.core.wording.numbers import listed

_ROUND_OFF = 1e-7
_NOTABLE_SHIFT = 2.0
"""Points of fit that a constant offset must cost before it is mentioned."""


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """``outputs`` (N, c) and ``fit`` (c,) are keyed by how the model's output was made:

    - ``"rebuilt"``: y2 from y1 (and u) through H. NaN for y1; absent at full rank.
    - ``"predicted"``: each channel one step ahead, from the past of all of them (and u).
    - ``"simulated"``: F_u u, with no measured output; absent with no input.

    A fit is 100 (1 − ‖error‖ / ‖y − mean‖). ``whiteness`` (c,) is the p-value of each prediction error.
    ``correlations`` has ``"prediction"`` (those errors with their past), ``"input"`` (with u) and
    ``"relation"`` (the error of rebuilding y2, with y1), as far as they are more than round-off.
    ``spectra`` are of y, less F_u u if there is an input. ``two_sided`` says that H used future samples.
    ``notes`` tell of gaps, and of a level that has shifted from the model's. ``measured`` keeps its gaps,
    and begins at row ``first`` of the record. ``starts`` are its runs.
    """

    names: tuple[str, ...]
    measured: Array
    outputs: dict[Kind, Array]
    fit: dict[Kind, Array]
    whiteness: Array
    correlations: dict[str, Correlation]
    spectra: SpectralCheck
    two_sided: bool
    notes: tuple[str, ...]
    first: int = 0
    starts: Starts = ONE_RUN

    def summary(self) -> str:
        """One line for each kind of fit, saying which it is."""
        lines = []
        for kind, fits in self.fit.items():
            label = KINDS[kind].label + (", two-sided" if kind == "rebuilt" and self.two_sided else "")
            figures = [
                f"{name} {fit:.1f} %" for name, fit in zip(self.names, fits, strict=True) if fit == fit
            ]
            lines.append(f"Fit, {label}: {', '.join(figures)}")
        return "\n".join([*lines, *self.notes])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Validation on {len(self.measured)} samples: {', '.join(self.fit)}>"


def validate(model: Model, y: Any, u: Any = None, progress: Progress = silent) -> Validation:
    """Try ``model`` on y (N, c) and u (N, k), arrays, recordings or lists of runs.

    Initial states are fitted. The means are the model's, but each run's own if the relation is exact or if
    the model or the data have several runs. Gaps are imputed, and only measured values count in a fit.
    """
    seen = observations(model, y, u, span(progress, 0.0, 0.0))
    measured, inputs = seen.measured, seen.u
    progress(0.0, "Validating")
    # Sample means do not obey an exact relation exactly. Do not count that as an error of H.
    own_means = model.exact and bool(model.y2)
    own_means |= len(seen.starts) > 1 or any(f.code == "runs" for f in getattr(model, "warnings", ()))
    rest = disturbance(model, seen, own_means)
    progress(0.05, "Validating")
    varying = centred(measured, seen.starts) if len(seen.starts) > 1 else measured
    scale = deviations(varying)
    first, second, used = list(model.y1), list(model.y2), sorted(model.y1 + model.y2)
    errors: dict[Kind, Array] = {}
    known = _known_rows(model, seen)
    if (relation := model.block("H")) is not None:
        progress(0.1, "Rebuilding y2 from y1")
        scaled = relation.scaled(1 / scale[second], scale[first])
        errors["rebuilt"] = np.full(rest.shape, np.nan)
        parts = rest[:, first] / scale[first], rest[:, second] / scale[second]
        error = _by_run(lambda y1, y2: through_core(scaled, y2, y1, _relation_error), known, *parts)
        errors["rebuilt"][:, second] = error * scale[second]
    progress(0.25, "Predicting one step ahead")
    gains = model.derivation.gains[used]
    errors["predicted"] = rest.copy()
    level_W = with_delays(model.derivation.level, model.delays).rows(used)

    def predict(W: System, values: Array, _: Array) -> Array:
        return prediction_error(W, model.noise[used] / gains, values)

    def unpredicted(values: Array) -> Array:
        return through_core(level_W, values, np.zeros((len(values), model.rank)), predict)

    errors["predicted"][:, used] = gains * _by_run(unpredicted, known, rest[:, used] / gains)
    if model.input_names:
        errors["simulated"] = _by_run(np.asarray, known, rest)
    level = {kind: centred(error, seen.starts) for kind, error in errors.items()}
    errors = level if own_means else errors
    fits = {kind: _fit(error, varying) for kind, error in errors.items()}
    correlations = _correlations(model, errors, rest, inputs, scale, span(progress, 0.5, 0.75))
    correlations = {
        name: replace(one, bound=one.bound / np.sqrt(seen.share)) for name, one in correlations.items()
    }
    flat = (np.sqrt(present_means(level["predicted"] ** 2)) <= _ROUND_OFF * scale) | np.isnan(measured).all(
        axis=0
    )
    return Validation(
        model.names,
        measured,
        {kind: seen.y - error for kind, error in errors.items()},
        fits,
        np.where(flat, np.nan, whiteness(correlations["prediction"], len(rest), seen.share)),
        correlations,
        check_spectra(model, rest, span(progress, 0.75, 1.0), seen.starts),
        relation is not None
        and (relation.advance > 0 or pole_radius(delay_free(relation)) > 1.0 + CIRCLE_MARGIN),
        _gap_notes(model.names, seen)
        + _shift_notes(model.names, fits, {kind: _fit(error, varying) for kind, error in level.items()}),
        seen.first,
        seen.starts,
    )


def _known_rows(model: Model, seen: Observations) -> list[slice]:
    """Each run, less the rows at its ends for which an input's dead time reaches beyond it."""
    if not isinstance(model.input_response, Delayed):
        return seen.runs
    _, outputs, inputs = apart(model.input_response)
    lead, tail = max(outputs) + max(inputs), max(outputs) - min(outputs)
    return [
        slice(run.start + lead, run.stop - tail) for run in seen.runs if run.stop - run.start > lead + tail
    ]


def _by_run(error: Callable[..., Array], runs: list[slice], *signals: Array) -> Array:
    """The error in each run, shaped like the last signal, with NaN between runs."""
    errors = np.full(signals[-1].shape, np.nan)
    for run in runs:
        errors[run] = error(*(signal[run] for signal in signals))
    return errors


def _relation_error(relation: System, y2: Array, y1: Array) -> Array:
    return relation_error(relation, y1, y2)


def _gap_notes(names: tuple[str, ...], seen: Observations) -> tuple[str, ...]:
    notes = []
    if seen.absent:
        absent = listed([names[k] for k in seen.absent], 3)
        notes.append(f"These data have no values of {absent}, which lowers the others' one-step fits.")
    if seen.share < 1.0:
        notes.append("The fits count measured values only. The gaps that they depend on were imputed.")
    return tuple(notes)


def _shift_notes(
    names: tuple[str, ...], fits: dict[Kind, Array], level: dict[Kind, Array]
) -> tuple[str, ...]:
    """A note on the fit that a constant offset lowers most, if the loss is notable."""
    gain, kind, k = max(
        (np.nan_to_num(level[kind] - fit)[k], kind, k)
        for kind, fit in fits.items()
        for k in range(len(names))
    )
    if gain < _NOTABLE_SHIFT:
        return ()
    return (
        f"The level of {names[k]} differs from the model's: with a constant offset removed, its fit "
        f"({KINDS[kind].label}) would be {level[kind][k]:.1f} %, not {fits[kind][k]:.1f} %.",
    )


def _fit(error: Array, measured: Array) -> Array:
    """NaN for a constant channel, and for one that has no such error."""
    error = np.where(np.isnan(measured), np.nan, error)
    size = np.sqrt(present_means(error**2))
    judged = np.isfinite(error).any(axis=0) & (np.ptp(extremes(measured), axis=0) > 0)
    return np.where(judged, 100 * (1 - size / deviations(measured)), np.nan)


def _correlations(
    model: Model, errors: dict[Kind, Array], rest: Array, inputs: Array, scale: Array, progress: Progress
) -> dict[str, Correlation]:
    def significant(error: Array, size: Array) -> Array:
        return error * (error.std(axis=0) > _ROUND_OFF * size)

    whole = np.isfinite(errors["predicted"]).all(axis=1)
    predicted = significant(errors["predicted"][whole], scale)
    correlations = {"prediction": autocorrelate(predicted, model.names, progress)}
    if model.input_names:
        correlations["input"] = correlate(predicted, inputs[whole], model.names, model.input_names, progress)
    if "rebuilt" in errors:
        first, second = list(model.y1), list(model.y2)
        known = np.isfinite(errors["rebuilt"][:, second]).all(axis=1)
        error = significant(errors["rebuilt"][known][:, second], scale[second])
        if error.any():
            correlations["relation"] = correlate(error, rest[known][:, first], *model.labels("H"), progress)
    return correlations
