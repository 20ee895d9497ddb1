"""Saving and opening the project, in workers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from weakref import WeakSet

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.recovery import Autosave, Leftover
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document

Guard = Callable[[Callable[[], object]], object]
"""Calls its argument if and when the user saves or discards the present work."""


class ProjectController(QObject):
    """Knows which file the document belongs to. ``stored`` names each file saved or opened."""

    changed = Signal()
    opened = Signal()
    stored = Signal(Path)
    said = Signal(str)
    save_failed = Signal(str)
    open_failed = Signal(str)

    def __init__(
        self, documents: DocumentController, jobs: JobRunner, recovery: Path, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.autosave = Autosave(documents, jobs, recovery, lambda: self.unsaved, self)
        self._documents, self._jobs = documents, jobs
        self._saves: list[tuple[Path, Document, Callable[[], object] | None]] = []
        self._saves_done = 0
        self._when_idle: Callable[[], object] | None = None
        self._before = documents.document
        self._as_opened: WeakSet[Document] = WeakSet()
        documents.changed.connect(self._follow)
        documents.modified_changed.connect(self.changed)
        self.changed.connect(self.autosave.follow)

    @property
    def name(self) -> str:
        """The project file's name, or else the current data set's."""
        dataset = self._documents.document.dataset
        return self.path.name if self.path else dataset.name if dataset else ""

    @property
    def saving(self) -> bool:
        return bool(self._saves)

    @property
    def unsaved(self) -> bool:
        """Whether closing now would lose more than opening the same files or examples brings back."""
        document = self._documents.document
        nothing_to_lose = document.empty or document in self._as_opened
        return self._documents.modified and not (self.path is None and nothing_to_lose)

    def new(self) -> None:
        self._show(Document(), None)

    def save(self, path: Path, then: Callable[[], object] | None = None) -> None:
        """Save the document as it is now, and call ``then`` if that succeeds. Saves are queued."""
        self._saves.append((path.absolute(), self._documents.document, then))
        if len(self._saves) == 1:
            self._start_save()

    def after_saving(self, act: Callable[[], object]) -> None:
        """Call ``act`` when the saves under way have ended, however they end."""
        self._when_idle = act

    def open(self, path: Path, guard: Guard) -> None:
        """Read a project. ``guard`` is asked only when it has been read, so a bad file disturbs nothing."""
        path = path.absolute()

        def opened(document: Document) -> None:
            self._show(document, path)
            self.stored.emit(path)

        self._read(path, guard, opened)

    def recover(self, leftover: Leftover, guard: Guard) -> None:
        def recovered(document: Document) -> None:
            self._show(document, leftover.origin, modified=True)
            self.autosave.adopt(leftover)
            self.said.emit("The work is recovered. Save it to keep it.")

        self._read(leftover.file, guard, recovered)

    def _follow(self) -> None:
        document = self._documents.document
        before, self._before = self._before, document
        if (before.empty or before in self._as_opened) and _only_opens(before, document):
            self._as_opened.add(document)
        self.changed.emit()

    def _read(self, path: Path, guard: Guard, show: Callable[[Document], None]) -> None:
        saves_before = self._saves_done

        def agreed(document: Document) -> None:
            if self._saves_done == saves_before:
                show(document)
            else:  # The save may have gone to this very file.
                self._read(path, guard, show)

        self._jobs.submit(
            "open project",
            partial(_load, path),
            lambda document: guard(partial(agreed, document)),
            on_error=lambda error: self.open_failed.emit(str(error)),
            label=f"Opening {path.name}",
        )

    def _show(self, document: Document, path: Path | None, modified: bool = False) -> None:
        self.path = self.autosave.origin = path
        self._before = document
        self._as_opened.clear()
        self._documents.reset(document, modified)
        self.opened.emit()

    def _start_save(self) -> None:
        path, document, _ = self._saves[0]
        self._jobs.submit(
            "save project",
            partial(_save, path, document),
            lambda _: self._end_save(None),
            on_error=self._end_save,
            on_cancel=lambda: self._end_save(LowRankError("Saving was cancelled.", code="cancelled")),
            label=f"Saving {path.name}",
        )

    def _end_save(self, error: LowRankError | None) -> None:
        path, document, then = self._saves.pop(0)
        if self._saves:
            self._start_save()
        if error is not None:
            (self.said if error.code == "cancelled" else self.save_failed).emit(str(error))
        else:
            self._saves_done += 1
            self.path = self.autosave.origin = path
            self._documents.mark_saved(document)
            self.stored.emit(path)
            self.said.emit(f"Saved {path.name}.")
            if then:
                then()
        if not self._saves and (act := self._when_idle):
            self._when_idle = None
            act()


def _only_opens(before: Document, after: Document) -> bool:
    """Whether the step did no more than open, close or switch between data files and built-in examples."""
    if after.kept or after.notes or after.study or not after.datasets:
        return False
    for dataset, settings in zip(after.datasets, after.all_settings, strict=True):
        position = before.position(dataset.key)
        if position is None:
            if not _can_be_reopened(dataset):
                return False
        elif settings != before.all_settings[position] or not _same(before.datasets[position], dataset):
            return False
    return True


def _same(old: DataSet, new: DataSet) -> bool:
    """Opening an example again simulates the same samples anew."""
    if new.design is None or new.design != old.design:
        return new is old
    return replace(new, raw=old.raw, truth=old.truth) == old


def _can_be_reopened(dataset: DataSet) -> bool:
    if dataset.design is not None:
        return any(dataset.design == example.design for example in EXAMPLES.values())
    return bool(dataset.source) and not dataset.options.keywords()


# The format's code imports the numerical core, so it is imported by the worker that first needs it.
def _load(path: Path, progress: Progress) -> Document:
    from lowrank_gui.model.project import load_project

    return load_project(path, progress)


def _save(path: Path, document: Document, progress: Progress) -> None:
    from lowrank_gui.model.project import save_project

    save_project(path, document, progress)
