"""Fits the partitions that the user may click next, while they read the list."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QObject

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.fit import Fit, fit_stages

_CHANNEL = "look ahead"
_MOST_CHOICES = 4
_MOST_VALUES = 20_000
"""A longer record would keep a core busy for seconds, for a click that may never come."""


def _fits(dataset: DataSet, choices: list[Settings], progress: Progress) -> Iterator[Fit]:
    cache = StageCache()
    for settings in choices:
        *_, last = fit_stages(dataset, settings, cache, progress)
        if isinstance(last, Fit):
            yield last


class LookAhead(QObject):
    """Only the two-step estimate needs this: the joint one serves every y1."""

    def __init__(self, documents: DocumentController, fitting: FitController, jobs: JobRunner) -> None:
        super().__init__(fitting)
        self._documents, self._fitting, self._jobs = documents, fitting, jobs
        self._wanted = False
        self._after: Fit | None = None
        fitting.changed.connect(self._follow)

    def set_wanted(self, wanted: bool) -> None:
        self._wanted = wanted
        self._follow()

    def _follow(self) -> None:
        fitting, document = self._fitting, self._documents.document
        fit = fitting.fit if self._wanted and fitting.state == "done" else None
        if fit is self._after:
            return
        self._after = fit
        self._jobs.cancel(_CHANNEL)
        if fit is None or fit.settings.method != "two-step" or fit.signals.y.values.size > _MOST_VALUES:
            return
        others = [one.y1 for one in fit.partitions if one.admissible and one.y1 != fit.partition.y1]
        choices = [document.with_y1(y1).settings for y1 in others[:_MOST_CHOICES]]
        work = partial(_fits, fit.dataset, [one for one in choices if not fitting.foreseen(fit.dataset, one)])
        # An error is left for the click itself to report.
        self._jobs.stream(_CHANNEL, work, fitting.foresee, on_error=lambda error: None)
