"""Tries the models of the board on the chosen data, in the background."""

from functools import partial

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.model.dataset import Range
from lowrank_gui.presenters.trials import Source, ValidationTrial, sources, try_models

CHANNEL = "validation"


class ValidationController(FitFollower):
    """It works only when asked to ``update``, so a hidden Validate step costs nothing.

    ``trials`` stay, as ``stale``, until newer ones replace them. ``problem`` says why none are coming.
    """

    def __init__(
        self,
        documents: DocumentController,
        fitting: FitController,
        jobs: JobRunner,
        selection: SelectionController,
    ) -> None:
        super().__init__(fitting, jobs, selection)
        self.trials: tuple[ValidationTrial, ...] = ()
        self._documents = documents
        self._source_key = self._model_key = ""
        self._asked: object = None
        self._answered = True

    @property
    def sources(self) -> list[Source]:
        return sources(self._documents.document)

    @property
    def source(self) -> Source | None:
        offered = self.sources
        return next((one for one in offered if one.key == self._source_key), offered[0] if offered else None)

    @property
    def trial(self) -> ValidationTrial | None:
        """The trial of the chosen model, by default the current one."""
        first = self.trials[0] if self.trials else None
        return next((trial for trial in self.trials if trial.entry.key == self._model_key), first)

    @property
    def stale(self) -> bool:
        return not self._answered or self._fitting.stale

    def update(self) -> None:
        """Validate the board on the source, unless that is done or under way, or a fit is."""
        source = self.source
        if source is not None and self._fitting.state == "fitting":
            if self._fitting.fit is None:  # the trials are of another data set
                self._jobs.cancel(CHANNEL)
                self.trials, self._asked, self._answered, self.problem = (), None, True, ""
            return
        entries = tuple(one for one in self.entries if one.kind != "current" or not self._fitting.stale)
        request = (source, [(entry.model, entry.key, entry.name, entry.shown) for entry in entries])
        if request == self._asked:
            return
        self._asked, self.problem = request, ""
        if source is None or not entries:
            self._jobs.cancel(CHANNEL)
            self.trials, self._answered, self.problem = (), True, ""
            return
        self._answered = False
        work = partial(try_models, entries, source, self.trials)
        self._jobs.submit(
            CHANNEL, work, self._receive, on_error=self._fail, on_cancel=self._stop, label="Validating"
        )

    def retry(self) -> None:
        self._asked = None
        self.changed.emit()

    def choose_source(self, key: str) -> None:
        self._source_key = key
        self.changed.emit()

    def choose_model(self, key: str) -> None:
        self._model_key = key
        self.changed.emit()

    def hold_out(self) -> None:
        """Undoably, estimate on the first half of the estimation range and validate on the second."""
        document = self._documents.document
        if (dataset := document.dataset) is not None:
            self._source_key = ""
            self._documents.edit("Hold out the second half", document.with_dataset(dataset.halved()))

    def hold_out_run(self, part: Range) -> None:
        """Undoably, take one run out of the fit and validate on it."""
        document = self._documents.document
        if (dataset := document.dataset) is not None:
            self._source_key = ""
            self._documents.edit(
                "Hold out a run", document.with_dataset(dataset.with_run_role(part, "validate"))
            )

    def _receive(self, trials: tuple[ValidationTrial, ...]) -> None:
        self.trials, self._answered, self.problem = trials, True, ""
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.trials, self.problem = (), str(error)
        self.changed.emit()

    def _stop(self) -> None:
        if not self._answered:
            self._fail(LowRankError("The validation was cancelled."))
