"""Keeps the Model step's sheet in step with the chosen model and block."""

from dataclasses import replace
from functools import partial

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.meaning import MeaningJob
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.presenters.block_names import SPECTRUM
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.meaning import equivalents_of, figures_of
from lowrank_gui.presenters.sheet import Sheet, sheet_stages

CHANNEL = "model-sheet"


class SheetController(FitFollower):
    """It works only when ``update`` is called, which the page does while it is in sight."""

    def __init__(self, fitting: FitController, jobs: JobRunner, selection: SelectionController) -> None:
        super().__init__(fitting, jobs, selection)
        self.sheet: Sheet | None = None
        self.equivalents = MeaningJob("model-continuous", equivalents_of, jobs, self)
        self.figures = MeaningJob("model-figures", figures_of, jobs, self)
        self._key = "current"
        self._request: tuple[object, ...] = ()
        self._source: object = None

    @property
    def chosen(self) -> ShownModel | None:
        """The model asked for, or else the first on the board unless a current one is on its way."""
        by_key = {one.key: one for one in self.entries}
        fallback = "current" if self._fitting.state == "fitting" else next(iter(by_key), "")
        return by_key.get(self._key) or by_key.get(fallback)

    @property
    def stale(self) -> bool:
        chosen = self.chosen
        if chosen is None:
            return False
        return self._source is not chosen.model or (chosen.kind == "current" and self._fitting.stale)

    def choose(self, key: str) -> None:
        self._key = key
        self.changed.emit()

    def update(self) -> None:
        chosen, selection = self.chosen, self._selection
        if chosen is None:
            self.stop()
            self.sheet = None
        else:
            leader = self.entries[0]
            block = "W" if selection.block == SPECTRUM else selection.block
            errors = self._fitting.state not in ("fitting", "refining")
            request = (chosen.model, leader.model, block, selection.entry, errors)
            if request != self._request:
                self._request = request
                work = partial(sheet_stages, chosen, leader, block, selection.entry, errors)
                on_error = partial(self._fail, chosen, block)
                self._jobs.stream(CHANNEL, work, partial(self._receive, chosen), on_error=on_error)

    def stop(self) -> None:
        """Give up any work that is under way. The next ``update`` takes it up again."""
        self.equivalents.follow(None)
        self.figures.follow(None)
        if self._jobs.busy(CHANNEL) or self.chosen is None:
            self._request = ()
            self._jobs.cancel(CHANNEL)

    def _receive(self, source: ShownModel, sheet: Sheet) -> None:
        self.sheet, self._source = sheet, source.model
        self.changed.emit()

    def _fail(self, source: ShownModel, block: str, error: LowRankError) -> None:
        """A sheet that has arrived stays when only its standard errors fail."""
        sheet = self.sheet
        if not (sheet and self._source is source.model and sheet.block == block and not sheet.complete):
            sheet = Sheet(source.model, block)
        self._receive(source, replace(sheet, message=str(error), complete=True))
