"""The models of the board tried on one stretch of data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.data.envelope import Envelope
from lowrank_gui.core.data.selection import Rows, picked
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.wording.fit_kinds import Kind
from lowrank_gui.model.dataset import EVERYTHING, DataSet, Range, RunRole
from lowrank_gui.model.document import Document
from lowrank_gui.model.runs import runs_of
from lowrank_gui.model.signals import estimation_signals, prepared, signals
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.time_axis import TimeAxis

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.validation import Validation

HELD_OUT, HELD_RUNS, ESTIMATION = "held-out", "held-out runs", "estimation"


@dataclass(frozen=True)
class Source:
    """Data to validate on. ``key`` is ``HELD_OUT``, ``HELD_RUNS``, ``ESTIMATION`` or a data set's key."""

    key: str
    title: str
    dataset: DataSet
    part: Range
    role: RunRole | None = "fit"


@dataclass(frozen=True, eq=False)
class ValidationTrial:
    """One model on one source: a ``validation``, or the ``problem`` that prevents one.

    ``seen`` is the share of the source that the model was fitted to. ``traces`` holds the measured
    outputs and each kind of the model's, from sample ``start`` on. ``last_run`` is the source's last
    run, if it has several.
    """

    entry: ShownModel
    source: Source
    seen: float
    validation: Validation | None = None
    problem: str = ""
    caveats: tuple[str, ...] = ()
    traces: dict[Kind | None, Envelope] = field(default_factory=dict)
    start: int = 0
    axis: TimeAxis = field(default_factory=lambda: TimeAxis("Sample"))
    last_run: Range | None = None

    @property
    def standing(self) -> str:
        return "held out" if self.seen < 0.005 else "in-sample" if self.seen > 0.995 else "partly in-sample"


def sources(document: Document) -> list[Source]:
    """What the document offers to validate on, the default first."""
    if (current := document.dataset) is None:
        return []
    held = [Source(HELD_OUT, "Held-out range", current, current.validation)] if current.validation else []
    if current.holds_out_runs:
        held.insert(0, Source(HELD_RUNS, "Held-out runs", current, EVERYTHING, "validate"))
    others = [
        Source(one.key, one.name, one, EVERYTHING, None)
        for one in document.datasets
        if one.key != current.key
    ]
    return [*held, Source(ESTIMATION, "Estimation range (in-sample)", current, current.estimation), *others]


def try_models(
    entries: tuple[ShownModel, ...], source: Source, known: tuple[ValidationTrial, ...], progress: Progress
) -> tuple[ValidationTrial, ...]:
    """A trial of each entry. Those in ``known`` are not done again."""
    trials = []
    for index, entry in enumerate(entries):
        done = (trial for trial in known if trial.entry.model is entry.model and trial.source == source)
        share = span(progress, index / len(entries), (index + 1) / len(entries))
        trial = next(done, None) or _try_model(entry, source, share)
        trials.append(replace(trial, entry=entry))
    return tuple(trials)


def _try_model(entry: ShownModel, source: Source, progress: Progress) -> ValidationTrial:
    from lowrank_gui.core.analysis.observations import has_channels
    from lowrank_gui.core.analysis.validation import validate
    from lowrank_gui.core.analysis.validation.poor import poor_validation

    model, seen = entry.model, 0.0
    try:
        whole, cut = prepared(source.dataset), signals(source.dataset, source.part, role=source.role)
        seen = _seen(entry, source, cut.pieces, whole.samples)
        wanted = (*model.names, *model.input_names)
        by_name = has_channels(whole, wanted)
        y, u = cut.y, cut.u
        if by_name:
            y, u = picked(whole, wanted, cut.pieces), None
        validation = validate(model, y, u, progress)
    except LowRankError as error:
        return ValidationTrial(entry, source, seen, problem=str(error))
    traces: dict[Kind | None, Envelope] = {None: Envelope.of(validation.measured)}
    traces.update((kind, Envelope.of(values)) for kind, values in validation.outputs.items())
    # Runs that lie apart are drawn side by side, where the recording's own times would be wrong.
    start, axis = (cut.pieces[0][0], TimeAxis.of(whole)) if len(cut.pieces) == 1 else (0, TimeAxis("Sample"))
    caveats, last = _caveats(entry, source, whole.dt, by_name), None
    if poor := poor_validation(model, validation):
        caveats = (f"{poor}.", *caveats)
    if len(y.starts) > 1:
        last = next(run.part for run in runs_of(source.dataset, whole) if run.rows[1] >= cut.pieces[-1][1])
    return ValidationTrial(
        entry, source, seen, validation, "", caveats, traces, start + validation.first, axis, last
    )


def _seen(entry: ShownModel, source: Source, tried: tuple[Rows, ...], samples: int) -> float:
    """The share of the rows ``tried``, among the source's ``samples``, that the model was fitted to."""
    fitted, dataset = entry.dataset, source.dataset
    if entry.kind == "truth" or fitted is None:
        return 0.0
    used = np.array(estimation_signals(fitted).pieces) / prepared(fitted).samples
    parts, ours, theirs = np.array(tried) / samples, fitted.raw.values, dataset.raw.values
    if (place := _place(dataset, fitted)) is not None:
        parts = place[0] + parts * (place[1] - place[0])
    elif (place := _place(fitted, dataset)) is not None:
        used = place[0] + used * (place[1] - place[0])
    elif fitted.key == dataset.key and len(ours) != len(theirs) and (fitted.members or dataset.members):
        used = used * len(ours) / len(theirs)  # more runs were added
    elif ours is not theirs and not np.array_equal(ours, theirs, equal_nan=True):
        return 0.0
    shared = np.minimum.outer(used[:, 1], parts[:, 1]) - np.maximum.outer(used[:, 0], parts[:, 0])
    return float(np.maximum(shared, 0.0).sum() / np.diff(parts).sum())


def _place(member: DataSet, whole: DataSet) -> Range | None:
    """Where one data set lies in another that was combined from it."""
    edges = [one.start / whole.raw.samples for one in whole.members] + [1.0]
    return next(
        ((edges[k], edges[k + 1]) for k, one in enumerate(whole.members) if one.key == member.key), None
    )


def _caveats(entry: ShownModel, source: Source, dt: float, by_name: bool) -> tuple[str, ...]:
    def shaping(dataset: DataSet) -> list[object]:
        return [step for step in dataset.steps if step.kind not in ("rename", "split_runs")]

    steps = [] if entry.kind == "truth" or entry.dataset is None else shaping(entry.dataset)
    caveats = []
    if not np.isclose(dt, entry.model.dt, rtol=0.01, atol=0.0):
        caveats.append(
            f"The model's sample time is {entry.model.dt:.4g}, and that of these data is {dt:.4g}."
        )
    if steps != shaping(source.dataset):
        caveats.append("These data are prepared by other steps than the model's, which may lower the fit.")
    if not by_name:
        caveats.append("The channels' names differ from the model's, so they are matched in order.")
    return tuple(caveats)
