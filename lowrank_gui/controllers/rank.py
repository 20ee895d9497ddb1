"""The choice of rank, and its table, which is filled in only while it is in sight."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.table import estimator_named

if TYPE_CHECKING:
    from lowrank_gui.core.results.evidence import RankTable

CHANNEL = "rank-table"


class RankController(SettingsController):
    """``table`` is None until it has arrived for the present evidence. ``failure`` says why it cannot."""

    changed = Signal()

    def __init__(self, documents: DocumentController, fitting: FitController, jobs: JobRunner) -> None:
        super().__init__(documents, fitting)
        self.table: RankTable | None = None
        self.failure = ""
        self._jobs = jobs
        self._source: RankTable | None = None

    def tabulate(self, wanted: bool) -> None:
        """Follow the present evidence, or give up work that is not wanted."""
        source = self.evidence.table if self.evidence else None
        if source is not self._source or (not wanted and self._jobs.busy(CHANNEL)):
            self._jobs.cancel(CHANNEL)
            self._source, self.table, self.failure = None, None, ""
        if wanted and source is not None and self._source is None:
            self._source = source
            self._jobs.submit(CHANNEL, lambda _: source.filled(), self._receive, on_error=self._fail)

    def choose_model(self, rank: int, order: int) -> None:
        """An estimator that has no single order takes the rank alone."""
        document = self.documents.document.with_rank(rank, self.evidence.rank if self.evidence else None)
        if "order" not in estimator_named(document.settings.method).ignores:
            document = document.with_settings(order=order)
        self.documents.edit(f"Rank {rank}, order {order}", document)

    def release(self) -> None:
        """Leave the rank to the data, and with it an order that was fixed for another rank."""
        document = self.documents.document.with_rank(None, self.evidence.rank if self.evidence else None)
        if self.documents.document.settings.rank is not None:
            document = document.with_settings(order=None)
        self.documents.edit("Automatic rank", document)

    def _receive(self, table: RankTable) -> None:
        self.table = table
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.failure = str(error)
        self.changed.emit()
