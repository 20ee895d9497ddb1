"""Keeps the identified model in step with the document."""

from __future__ import annotations

from collections import deque
from functools import partial
from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding, Topic
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.settings import Settings
from lowrank_gui.model.fit import Fit, FitFailure, Sketch, fit_stages
from lowrank_gui.presenters.board import ShownModel, board_models, suggested_name

if TYPE_CHECKING:
    from lowrank_gui.core.results.identification import Identification
    from lowrank_gui.model.dataset import DataSet

CHANNEL = "fit"
_MOST_FORESEEN = 8
State = Literal["empty", "fitting", "refining", "done", "failed", "cancelled"]


class FitController(QObject):
    """Fits whenever the current data set or its settings change.

    The last result stays, as ``stale``, until a new one replaces it, so that plots can be dimmed
    instead of emptied. A stale result may be of other channels than the document's, but never of
    another data set.
    """

    changed = Signal()
    """Emitted at every change, including one of ``state`` alone."""
    result_changed = Signal()
    models_changed = Signal()

    def __init__(self, documents: DocumentController, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.state: State = "empty"
        self.fit: Fit | None = None
        self.sketch: Sketch | None = None
        """What there is to look at while a data set awaits its first fit."""
        self.failure: FitFailure | None = None
        self.stale = False
        self.board: tuple[ShownModel, ...] = ()
        self._documents = documents
        self._jobs = jobs
        self._cache = StageCache()
        self._request: tuple[DataSet | None, Settings] = (None, Settings())
        self._foreseen: deque[Fit] = deque(maxlen=_MOST_FORESEEN)
        self._current_shown = True
        self._announced: Fit | None = None
        documents.changed.connect(self._follow)

    @property
    def result(self) -> Identification | None:
        """The latest result, which may be stale."""
        return self.fit.result if self.fit else None

    @property
    def current(self) -> Identification | None:
        """The result for the document as it is now, if there is one."""
        return None if self.stale else self.result

    @property
    def error(self) -> LowRankError | None:
        return self.failure.error if self.failure else None

    @property
    def models(self) -> tuple[ShownModel, ...]:
        """The models of the board that are ticked. The selection decides whether truth is shown."""
        return tuple(entry for entry in self.board if entry.shown)

    def messages(self, topic: Topic) -> list[Finding | LowRankError]:
        """The error and the findings that a step should show."""
        findings = self.result.warnings if self.result and (self.state == "fitting" or not self.stale) else ()
        return [item for item in (self.error, *findings) if item is not None and item.topic == topic]

    def refit(self) -> None:
        """Fit the document as it is. Only a cancelled fit needs this to be asked for."""
        dataset, settings = self._request = (
            self._documents.document.dataset,
            self._documents.document.settings,
        )
        self.failure = self.sketch = None
        if dataset is None:
            self.fit, self.stale = None, False
            self._cache = StageCache()
            self._foreseen.clear()
            self._jobs.cancel(CHANNEL)
            self._announce("empty")
            return
        if self.fit and (self.fit.dataset.key, self.fit.dataset.raw.names) != (
            dataset.key,
            dataset.raw.names,
        ):
            self.fit = None
        self.stale = self.fit is not None
        ready = self.foreseen(dataset, settings)
        work = partial(fit_stages, dataset, settings, self._cache, sketched=self.fit is None)
        self._foreseen = deque((one for one in self._foreseen if one.dataset is dataset), _MOST_FORESEEN)
        self._jobs.stream(
            CHANNEL,
            work if ready is None else lambda progress: [ready],
            self._receive,
            on_error=self._fail,
            on_cancel=self._cancelled,
            label="Fitting",
        )
        self._announce("fitting")

    def foresee(self, fit: Fit) -> None:
        """Hold a finished fit for settings that the user may choose next."""
        self._foreseen.append(fit)

    def foreseen(self, dataset: DataSet, settings: Settings) -> Fit | None:
        return next(
            (one for one in self._foreseen if one.dataset is dataset and one.settings == settings), None
        )

    def keep(self) -> None:
        """Put the current model on the board."""
        if self.fit and not self.stale:
            document = self._documents.document
            kept = document.keeping(suggested_name(self.fit, document.kept), self.fit.result)
            self._documents.edit("Keep model", kept)

    def mark_likely_inputs(self) -> None:
        """Undoably, mark as inputs the channels that look like them."""
        if self.fit and self.fit.likely_inputs and not self.stale:
            marked = self.fit.dataset.with_role(self.fit.likely_inputs, "input")
            self._documents.edit("Mark as inputs", self._documents.document.with_dataset(marked))

    @property
    def lower_rank(self) -> int | None:
        """The best lower rank, if the present model has no relation, or only a panel's identities."""
        result = self.current
        if result is None or result.rank != result.rank_evidence.rank:
            return None
        set_apart = any(finding.code == "identities" for finding in result.warnings)
        return result.rank_evidence.lower if set_apart or not result.y2 else None

    def use_lower_rank(self) -> None:
        if rank := self.lower_rank:
            self._documents.edit(f"Rank {rank}", self._documents.document.with_rank(rank))

    def show_current(self, shown: bool) -> None:
        self._current_shown = shown
        self._update_board()

    def _follow(self) -> None:
        document = self._documents.document
        dataset, settings = self._request
        if document.dataset is not dataset or document.settings != settings:
            self.refit()
        else:
            self._update_board()

    def _receive(self, outcome: Sketch | Fit | FitFailure) -> None:
        self.sketch = None
        if isinstance(outcome, Sketch):
            self.sketch = outcome
            self.changed.emit()
        elif isinstance(outcome, FitFailure):
            self.failure = outcome
            self._stop("failed")
        else:
            self.fit, self.stale = outcome, False
            self._announce("done" if outcome.final else "refining")

    def _fail(self, error: LowRankError) -> None:
        self._receive(FitFailure(error))

    def _cancelled(self) -> None:
        if self.state in ("fitting", "refining") and self._request[0] is not None:
            self._stop("cancelled")

    def _stop(self, state: State) -> None:
        """End without a new result, and drop the old one if it belongs to another recording."""
        dataset, self.sketch = self._request[0], None
        if self.fit and dataset and self.fit.dataset.raw is not dataset.raw:
            self.fit, self.stale = None, False
        self._announce(state)

    def _announce(self, state: State) -> None:
        self.state = state
        self._update_board()
        if self.fit is not self._announced:
            self._announced = self.fit
            self.result_changed.emit()
        self.changed.emit()

    def _update_board(self) -> None:
        old, self.board = self.board, board_models(self._documents.document, self.fit, self._current_shown)
        if len(old) != len(self.board) or not all(map(ShownModel.same_as, old, self.board)):
            self.models_changed.emit()
