"""The controllers behind the one large picture of a step, at the projector or in a handout."""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.diagnosis import DiagnosisController
from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.feedback import LoopController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.controllers.selection import SelectedRoot, SelectionController
from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.controllers.sheets import SheetController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest
from lowrank_gui.presenters.charts.table import make_chart

if TYPE_CHECKING:
    from lowrank_gui.model.fit import Fit

_CHANNEL = "chart"


class ChartController(FitFollower):
    """Makes one chart of the current fit, when asked to ``update``."""

    def __init__(self, fitting: FitController, jobs: JobRunner, selection: SelectionController) -> None:
        super().__init__(fitting, jobs, selection)
        self.chart: Chart | None = None
        self._asked: ChartRequest | None = None
        self._drawn: Fit | None = None

    @property
    def stale(self) -> bool:
        return self._fitting.stale or self._drawn is not self._fitting.fit

    def update(self, kind: str, sensor: int | None = None) -> None:
        fit, selection, before = self._fitting.fit, self._selection, self._asked
        view = (selection.block, selection.unit, selection.truth_shown)
        self._asked = asked = None if fit is None else ChartRequest(kind, fit, *view, sensor)
        if asked == before:
            return
        self.problem = ""
        if not (asked and before and asked.replaces(before)):
            self.chart = None
        if asked is None:
            self._jobs.cancel(_CHANNEL)
        else:
            receive = partial(self._receive, asked.fit)
            self._jobs.submit(_CHANNEL, partial(make_chart, asked), receive, on_error=self._fail)

    def _receive(self, fit: Fit, chart: Chart) -> None:
        self.chart, self._drawn = chart, fit
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.chart, self.problem = None, str(error)
        self.changed.emit()


class StepSelection(QObject):
    """Selects what a lesson step names. It names its zero roughly, so that waits for the fit."""

    def __init__(self, fitting: FitController, selection: SelectionController) -> None:
        super().__init__(fitting)
        self._fitting, self._selection = fitting, selection
        self._wanted: SelectedRoot | None = None
        fitting.changed.connect(self._select_zero)

    def apply(self, setup: Setup) -> None:
        selection = self._selection
        selection.set_block(setup.block)
        selection.set_entry(None)
        selection.set_root(None)
        selection.set_truth_shown(setup.truth)
        block = "W2" if setup.block.endswith("2") else "W1"
        self._wanted = None if setup.zero is None else SelectedRoot(block, "zero", setup.zero)
        self._select_zero()

    def forget(self) -> None:
        self._wanted = None

    def _select_zero(self) -> None:
        wanted, fit = self._wanted, self._fitting.fit
        if wanted is None or fit is None or self._fitting.state != "done":
            return
        self._wanted = None
        verdict = fit.verdicts.get(wanted.block)
        if zeros := verdict and (*verdict.outside, *verdict.doubtful, *verdict.marginal):
            nearest = min(zeros, key=lambda zero: abs(zero - wanted.value))
            self._selection.set_root(SelectedRoot(wanted.block, "zero", nearest))


class StageController:
    """What the pictures draw on. Those controllers that a page also has are made anew, on first use.

    So ``jobs`` must be a ``JobScope``.
    """

    def __init__(
        self,
        documents: DocumentController,
        fitting: FitController,
        selection: SelectionController,
        bench: BenchController,
        studies: MonteCarloController,
        jobs: JobRunner,
    ) -> None:
        self.documents, self.fitting, self.selection = documents, fitting, selection
        self.bench, self.studies = bench, studies
        self._jobs = jobs

    @cached_property
    def settings(self) -> SettingsController:
        return SettingsController(self.documents, self.fitting)

    @cached_property
    def charts(self) -> ChartController:
        return ChartController(self.fitting, self._jobs, self.selection)

    @cached_property
    def plots(self) -> LivePlotController:
        return LivePlotController(self.fitting, self.selection, self._jobs, self.fitting)

    @cached_property
    def sheets(self) -> SheetController:
        return SheetController(self.fitting, self._jobs, self.selection)

    @cached_property
    def diagnosis(self) -> DiagnosisController:
        return DiagnosisController(self.documents, self.fitting, self._jobs, self.selection)

    @cached_property
    def loop(self) -> LoopController:
        return LoopController(self.fitting, self._jobs, self.selection)
