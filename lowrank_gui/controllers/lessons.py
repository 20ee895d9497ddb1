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

    ``staged`` follows once a step's data are in the document, for the views to be set up. The lesson
    is ``paused`` while another data set is current.
    """

    changed = Signal()
    starting = Signal()
    staged = Signal()
    answered = Signal()
    paused_changed = Signal()
    ended = Signal()
    failed = Signal(str)
    copied = Signal(Path)

    def __init__(self, documents: DocumentController, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.lesson: Lesson | None = None
        self.path: Path | None = None
        self.position = 0
        self.answer_shown = False
        self.paused = False
        self._staged = False
        self._documents, self._jobs = documents, jobs
        self._before = documents.document
        self._key = ""
        self._was_saved = True
        self._as_staged: Document | None = None
        documents.changed.connect(self._follow_document)

    @property
    def step(self) -> LessonStep | None:
        return self.lesson.steps[self.position] if self.lesson else None

    @property
    def staged_step(self) -> LessonStep | None:
        """The step, once its data are the current ones."""
        return self.step if self._staged and not self.paused else None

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
        self.position, self.answer_shown, self._staged = position, False, False
        setup = self.lesson.steps[position].setup
        self._jobs.submit(CHANNEL, partial(_stage, setup), self._apply, on_error=self._fail)
        self.changed.emit()

    def move(self, steps: int) -> None:
        self.go(self.position + steps)

    def show_answer(self, shown: bool = True) -> None:
        if self.step is not None and self.step.answer and shown != self.answer_shown:
            self.answer_shown = shown
            self.answered.emit()

    def end(self) -> None:
        """Take the lesson's data away and return to the data set that was current before."""
        if self.lesson is None:
            return
        self._jobs.cancel(CHANNEL)
        self.lesson = self.path = self._as_staged = None
        self.paused = False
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
        position = _position(document, self._key)
        if position is None:
            document = document.adding(self._own(dataset, None), settings)
        elif (document.dataset, document.settings) != (
            own := self._own(dataset, document.datasets[position]),
            settings,
        ):
            document = document.selecting(position).with_dataset(own, settings)
        self._documents.edit("Lesson step", document)
        self._as_staged, self._staged = document, True
        self.staged.emit()

    def _own(self, dataset: DataSet, before: DataSet | None) -> DataSet:
        """Other samples are another data set, so that nothing of the last step's stays in sight."""
        same = before is not None and before.raw is dataset.raw
        key = before.key if before and same else f"{self._key}-{uuid4().hex}"
        return replace(dataset, name=f"Lesson: {dataset.name}", key=key)

    def _follow_document(self) -> None:
        dataset = self._documents.document.dataset
        paused = self._as_staged is not None and not (dataset and dataset.key.startswith(self._key))
        if paused != self.paused:
            self.paused = paused
            self.paused_changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.failed.emit(str(error))


def _position(document: Document, key: str) -> int | None:
    return next((k for k, dataset in enumerate(document.datasets) if dataset.key.startswith(key)), None)


def _without_lesson(document: Document, before: Document, key: str) -> Document:
    if (position := _position(document, key)) is not None:
        in_lesson = position == document.current
        if document.design == document.datasets[position].design:
            document = document.with_design(before.design)
        document = document.removing(position)
        if in_lesson and before.dataset and (found := document.position(before.dataset.key)) is not None:
            document = document.selecting(found)
    # Restoring the same document object clears "modified", so nobody is asked to save.
    return before if vars(document) == vars(before) else document
