"""From the document to what the exports are given. The functions here compute: call them in workers."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.files.export.formats import FORMATS, check_not_source, export
from lowrank_gui.files.export.tables import write_recording
from lowrank_gui.files.export.work import Work
from lowrank_gui.model.dataset import DataSet, rows
from lowrank_gui.model.runs import numbers_of
from lowrank_gui.model.signals import prepared
from lowrank_gui.presenters.step_words import step_effect, step_title

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model


@dataclass(frozen=True, eq=False)
class ExportSubject:
    """A model of the board, with what surrounds it. ``model`` is None while there is no result.

    ``dataset`` is what the model was identified from, so a true system has none.
    """

    name: str
    title: str
    model: Model | None
    dataset: DataSet | None = None
    settings: Settings = field(default_factory=Settings)
    notes: str = ""
    others: tuple[tuple[str, Model], ...] = ()


def export_model(path: Path, subject: ExportSubject, progress: Progress) -> None:
    export(path, _work(subject, progress), progress)


def export_data(path: Path, subject: ExportSubject, progress: Progress) -> None:
    """The ticked channels after the preparation steps, over the whole recording."""
    assert subject.dataset is not None
    check_not_source(path, subject.dataset.source)
    write_recording(path, prepared(subject.dataset, progress).select(subject.dataset.used or None), progress)


def export_text(suffix: str, subject: ExportSubject, progress: Progress) -> str:
    text = FORMATS[suffix].text
    assert text is not None
    return text(_work(subject, progress))


def _work(subject: ExportSubject, progress: Progress) -> Work:
    assert subject.model is not None
    work = Work(subject.model, title=subject.title, notes=subject.notes, others=subject.others)
    dataset = subject.dataset
    if dataset is None:
        return work
    recording = prepared(dataset, progress)
    samples = recording.samples
    # A quick estimate, kept before its refinement ended, is redone only by asking for no refinement.
    quick = getattr(subject.model, "refinable", False)
    return replace(
        work,
        raw=dataset.raw,
        source=dataset.source,
        options=dataset.options,
        steps=dataset.steps,
        step_texts=tuple(f"{step_title(s, dataset)}. {step_effect(s, dataset)}" for s in dataset.steps),
        outputs=dataset.outputs,
        inputs=dataset.inputs,
        estimation=rows(dataset.estimation, samples),
        validation=dataset.validation and rows(dataset.validation, samples),
        runs=numbers_of(dataset, recording, "fit"),
        held_runs=numbers_of(dataset, recording, "validate") or (),
        settings=replace(subject.settings, refine=False) if quick else subject.settings,
    )
