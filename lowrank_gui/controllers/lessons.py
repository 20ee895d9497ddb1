"""Plays a lesson: puts each step's data and settings into the document, beside the user's own."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.files.atomic import atomic_write
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.files.lessons import Lesson, LessonStep, read_lesson
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document

CHANNEL = "lesson"


def _load(path: Path, progress: Progress) -> Lesson:
    from lowrank_gui.model.lesson_data import check_lesson

    lesson = read_lesson(path)
    check_lesson(lesson, progress)
    return lesson


def _stage(setup: Setup, progress: Progress) -> tuple[DataSet, Settings]:
    from lowrank_gui.model.lesson_data import stage

    return stage(setup)


def _copy(source: Path, target: Path, progress: Progress) -> Path:
    with atomic_write(target) as stream:
        stream.write(source.read_bytes())
    return target


class LessonController(QObject):
    """A lesson works in one data set of its own, and every change it makes can be undone.

    ``staged`` follows once a step's data are in the document, for the views to be set up.
    """

    changed = Signal()
    starting = Signal()
    staged = Signal()
    ended = Signal()
    failed = Signal(str)
    copied = Signal(Path)

    def __init__(self, documents: DocumentController, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.lesson: Lesson | None = None
        self.path: Path | None = None
        self.position = 0
        self._documents, self._jobs = documents, jobs
        self._before = documents.document
        self._key = ""
        self._was_saved = True
        self._as_staged: Document | None = None

    @property
    def step(self) -> LessonStep | None:
        return self.lesson.steps[self.position] if self.lesson else None

    @property
    def nothing_to_save(self) -> bool:
        """Whether a lesson is running, and all that is unsaved is what it has set up by itself."""
        document = self._documents.document
        untouched = self.lesson is not None and self._was_saved and document is self._as_staged
        return untouched and _without_lesson(document, self._before, self._key) is self._before

    def open(self, path: Path, position: int = 0) -> None:
        """Read a lesson and start it. A mistake in it leaves any running lesson as it is."""
        self._jobs.submit(
            f"{CHANNEL} file",
            partial(_load, path),
            partial(self._start, path, position),
            on_error=self._fail,
            label="Opening the lesson",
        )

    def reload(self) -> None:
        """Read the file again and stay at this step, for a teacher who is editing it."""
        if self.path is not None:
            self.open(self.path, self.position)

    def copy(self, source: Path, target: Path) -> None:
        """Save a lesson under another name, and start the copy."""
        self._jobs.submit(
            f"{CHANNEL} copy", partial(_copy, source, target), self._open_copy, on_error=self._fail
        )

    def go(self, position: int) -> None:
        """Set up a step afresh, whatever has been tried since."""
        if self.lesson is None or not 0 <= position < len(self.lesson.steps):
            return
        self.position = position
        setup = self.lesson.steps[position].setup
        self._jobs.submit(CHANNEL, partial(_stage, setup), self._apply, on_error=self._fail)
        self.changed.emit()

    def move(self, steps: int) -> None:
        self.go(self.position + steps)

    def end(self) -> None:
        """Take the lesson's data away and return to the data set that was current before."""
        if self.lesson is None:
            return
        self._jobs.cancel(CHANNEL)
        self.lesson = self.path = None
        self._documents.edit("End lesson", _without_lesson(self._documents.document, self._before, self._key))
        self.changed.emit()
        self.ended.emit()

    def _open_copy(self, path: Path) -> None:
        self.open(path)
        self.copied.emit(path)

    def _start(self, path: Path, position: int, lesson: Lesson) -> None:
        if self.lesson is None:
            self._before = self._documents.document
            self._was_saved = not self._documents.modified
            self._key = uuid4().hex
            self.starting.emit()
        self.lesson, self.path = lesson, path
        self.go(min(position, len(lesson.steps) - 1))

    def _apply(self, staged: tuple[DataSet, Settings]) -> None:
        dataset, settings = staged
        document = self._documents.document
        keys = [one.key for one in document.datasets]
        if self._key not in keys:
            document = document.adding(self._own(dataset), settings)
        elif (document.dataset, document.settings) != (self._own(dataset), settings):
            document = document.selecting(keys.index(self._key)).with_dataset(self._own(dataset), settings)
        self._documents.edit("Lesson step", document)
        self._as_staged = document
        self.staged.emit()

    def _own(self, dataset: DataSet) -> DataSet:
        return replace(dataset, name=f"Lesson: {dataset.name}", key=self._key)

    def _fail(self, error: LowRankError) -> None:
        self.failed.emit(str(error))


def _without_lesson(document: Document, before: Document, key: str) -> Document:
    keys = [dataset.key for dataset in document.datasets]
    if key in keys:
        in_lesson = keys[document.current] == key
        if document.design == document.datasets[keys.index(key)].design:
            document = document.with_design(before.design)
        document = document.removing(keys.index(key))
        keys.remove(key)
        if in_lesson and before.dataset is not None and before.dataset.key in keys:
            document = document.selecting(keys.index(before.dataset.key))
    # Restoring the same document object clears "modified", so nobody is asked to save.
    return before if vars(document) == vars(before) else document
