"""Derives a part of the Model step from its sheet, while that part is in sight."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.presenters.meaning import Meaning
from lowrank_gui.presenters.sheet import Sheet


class MeaningJob(QObject):
    """``result`` is None until it has arrived for the sheet last asked about."""

    changed = Signal()

    def __init__(
        self, channel: str, work: Callable[[Sheet, Progress], Meaning], jobs: JobRunner, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.result: Meaning | None = None
        self._channel, self._work, self._jobs = channel, work, jobs
        self._subject: object = None

    def follow(self, sheet: Sheet | None) -> None:
        """Work on this sheet, or with None on nothing."""
        subject = (sheet.model, sheet.block, sheet.entries) if sheet and sheet.system else None
        if subject == self._subject:
            return
        self._subject, self.result = subject, None
        if sheet is None or subject is None:
            self._jobs.cancel(self._channel)
        else:
            self._jobs.submit(self._channel, partial(self._work, sheet), self._receive, on_error=self._fail)

    def _receive(self, result: Meaning) -> None:
        self.result = result
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self._receive(Meaning(notes=(str(error),)))
