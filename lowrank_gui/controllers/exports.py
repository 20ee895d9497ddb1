"""Exports, in workers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.presenters.exports import ExportSubject, export_data, export_model, export_text
from lowrank_gui.presenters.step_words import departs_from_truth


class ExportController(QObject):
    """``changed`` is emitted when the subjects change. A failure goes to the job runner's ``failed``."""

    changed = Signal()
    written = Signal(Path)

    def __init__(
        self,
        documents: DocumentController,
        fitting: FitController,
        jobs: JobRunner,
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self._documents, self._fitting, self._jobs = documents, fitting, jobs
        documents.changed.connect(self.changed)
        fitting.changed.connect(self.changed)

    @property
    def fitting(self) -> bool:
        return self._fitting.state in ("fitting", "refining")

    def subjects(self) -> list[ExportSubject]:
        """The current model, the kept ones and the true system. A stale result is never among them."""
        document = self._documents.document
        subjects = []
        if dataset := document.dataset:
            result = None if self.fitting else self._fitting.current
            subjects.append(ExportSubject("current", dataset.name, result, dataset, document.settings))
        for kept in document.kept:
            title = f"{kept.dataset.name}, {kept.name}" if kept.dataset else kept.name
            subjects.append(ExportSubject(kept.name, title, kept.model, kept.dataset, kept.settings))
        if dataset and dataset.truth:
            subjects.append(ExportSubject("true system", f"{dataset.name}, true system", dataset.truth))
        return [self._in_context(subject) for subject in subjects]

    def write_model(self, path: Path, subject: ExportSubject) -> None:
        self._write(path, partial(export_model, path, subject))

    def write_data(self, path: Path, subject: ExportSubject) -> None:
        self._write(path, partial(export_data, path, subject))

    def make_text(self, suffix: str, subject: ExportSubject, then: Callable[[str], object]) -> None:
        self._jobs.submit("export text", partial(export_text, suffix, subject), then, label="Copying")

    def _write(self, path: Path, work: Callable[..., None]) -> None:
        # A channel for each file, so that a second export does not cancel the first.
        self._jobs.submit(
            f"export {path}", work, lambda _: self.written.emit(path), label=f"Exporting {path.name}"
        )

    def _in_context(self, subject: ExportSubject) -> ExportSubject:
        """With the notes, and the ticked models to overlay. A true system goes only with its own data."""
        others = [
            (entry.name, entry.model)
            for entry in self._fitting.models
            if entry.kind == "kept" or (entry.kind == "current" and not self._fitting.stale)
        ]
        dataset = subject.dataset
        if dataset and dataset.truth and not departs_from_truth(dataset):
            others.append(("true system", dataset.truth))
        overlaid = tuple((name, model) for name, model in others if model is not subject.model)
        return replace(subject, notes=self._documents.document.notes, others=overlaid)
