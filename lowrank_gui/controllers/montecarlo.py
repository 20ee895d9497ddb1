"""Sets up a Monte Carlo study, runs it in other processes, and keeps one chart of it up to date."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.bench import FIRST_DESIGN
from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.design import MAX_SAMPLES, MIN_SAMPLES, Design
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS, Focus
from lowrank_gui.core.simulation.montecarlo.results import StudyResult
from lowrank_gui.core.simulation.montecarlo.runner import StudyRunner
from lowrank_gui.core.simulation.montecarlo.study import Estimator, Study, standard_estimators
from lowrank_gui.model.document import KeptStudy
from lowrank_gui.model.simulated import design_of
from lowrank_gui.presenters.study_charts import StudyChart, make_chart

_STUDY, _CHART, _WARM_UP = "montecarlo", "montecarlo-chart", "montecarlo-warm-up"
_SWEEP = (0.25, 0.5, 1, 2, 4)


class MonteCarloController(QObject):
    """``study`` is what is set up, from a ``preset`` or else from the bench's design.

    A study that ends or is stopped goes into the document, and so into the project.
    """

    changed = Signal()

    def __init__(self, documents: DocumentController, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.runner = StudyRunner()
        self.preset: str | None = None
        self.study = Study(FIRST_DESIGN)
        self.focus = Focus("bode")
        self.result: StudyResult | None = None
        self.chart: StudyChart | None = None
        self.error: LowRankError | None = None
        self._documents, self._jobs = documents, jobs
        self._bench_design = FIRST_DESIGN
        self._charted: tuple[StudyResult, Focus] | None = None
        self._kept: KeptStudy | None = None
        self._to_keep = False
        documents.changed.connect(self._follow_document)

    @property
    def running(self) -> bool:
        return self._jobs.busy(_STUDY)

    @property
    def stale(self) -> bool:
        """Whether the result is of another study than the one set up."""
        return self.result is not None and self.result.study != self.study

    @property
    def bench_design(self) -> Design:
        return self._bench_design

    def offered(self) -> tuple[Estimator, ...]:
        """The estimators to choose from: the preset's, the usual ones, and the one set up in the steps."""
        own = PRESETS[self.preset].study.estimators if self.preset else ()
        settings = replace(self._documents.document.settings, rank=None, y1=None)
        is_special = self.preset is None and settings not in (each.settings for each in standard_estimators())
        steps = (Estimator(_described(settings), settings),) if is_special else ()
        return tuple(dict.fromkeys((*own, *standard_estimators(), *steps, *self.study.estimators)))

    def start_preset(self, key: str, keep: bool = True) -> None:
        """Several of the paper's figures come from the same runs, which are not made again.

        A lesson does not ``keep`` its study, which leaves the user's own in the document.
        """
        before = self.study
        self.preset, self.study, self.focus = key, PRESETS[key].study, PRESETS[key].focus
        complete = self.result is not None and not self.stale and len(self.result.trials) == self.study.size
        if self.study == before and (complete or self.running):
            self.changed.emit()
        else:
            self.start()
            self._to_keep = keep

    def start_design(self) -> None:
        """Study the design that is on the bench."""
        if self.preset is not None:
            self.preset, self.study = None, Study(self._bench_design, lengths=(self._bench_design.samples,))
        self.start()

    def start(self) -> None:
        self.error, self._to_keep = None, True
        work = partial(self.runner.results, self.study, (self.focus.block,))
        self._jobs.stream(
            _STUDY,
            work,
            self._receive,
            on_done=self._keep,
            on_error=self._fail,
            on_cancel=self._keep,
            label="Monte Carlo",
        )
        self.changed.emit()

    def stop(self) -> None:
        """Cancel the study. The runs that have finished stay."""
        self._jobs.cancel(_STUDY)

    def set_up(self, **changes: Any) -> None:
        """Change fields of the study. Once one has been started, the new one starts by itself."""
        try:
            study = replace(self.study, **changes)
        except LowRankError as error:
            self._fail(error)
            return
        restart, self.study, self.error = study != self.study and (self.running or self.result), study, None
        if restart:
            self.start()
        self.changed.emit()

    def set_samples(self, samples: int, sweep: bool) -> None:
        """With ``sweep``, also lengths from a quarter to four times ``samples``."""
        self.set_up(design=self.study.design.replace(samples=samples), lengths=_lengths(samples, sweep))

    def look_at(self, **changes: Any) -> None:
        """Change fields of the focus."""
        self.focus = replace(self.focus, **changes)
        self.changed.emit()

    def update_chart(self) -> None:
        """Update ``chart``. A job for the same focus runs on, or frequent results would cancel them all."""
        if self.result is None or (self.result, self.focus) == self._charted:
            return
        last = self._charted
        if last and self._jobs.busy(_CHART) and (last[0].study, last[1]) == (self.result.study, self.focus):
            return
        self._charted = (self.result, self.focus)
        self._jobs.submit(_CHART, partial(make_chart, *self._charted), self._show, on_error=self._fail)

    def warm_up(self) -> None:
        self._jobs.submit(_WARM_UP, self.runner.warm_up, lambda _: None)

    def show_kept(self) -> None:
        """Go back to the document's study, if it has one."""
        if (kept := self._documents.document.study) and kept.result is not self.result:
            self._take(kept)
            self.changed.emit()

    def close(self) -> None:
        self._abandon()
        self.runner.close()

    def _abandon(self) -> None:
        self._to_keep = False
        self.stop()

    def _keep(self) -> None:
        if self._to_keep and self.result and self.result.trials and not self.stale:
            self._kept = KeptStudy(self.result, self.focus, self.preset)
            self._documents.edit("Monte Carlo study", self._documents.document.with_study(self._kept))
        self.changed.emit()

    def _take(self, kept: KeptStudy | None) -> None:
        """Show the study that a project, undo or redo has brought."""
        self._abandon()
        self._jobs.cancel(_CHART)
        self.result = self.chart = self._charted = self.error = None
        if kept is not None:
            self.result, self.study, self.focus = kept.result, kept.result.study, kept.focus
            self.preset = kept.preset if kept.preset in PRESETS else None
            design = self.study.design
            if self.preset is None and design != self._bench_design.replace(samples=design.samples):
                self._follow_bench()

    def _receive(self, result: StudyResult) -> None:
        self.result = result
        self.changed.emit()

    def _show(self, chart: StudyChart) -> None:
        self.chart = chart
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.error = error
        self.changed.emit()

    def _follow_document(self) -> None:
        design = design_of(self._documents.document) or FIRST_DESIGN
        if design != self._bench_design:
            self._bench_design = design
            if self.preset is None:
                self._follow_bench()
        if (kept := self._documents.document.study) is not self._kept:
            self._kept = kept
            self._take(kept)
        self.changed.emit()

    def _follow_bench(self) -> None:
        self._abandon()
        lengths = _lengths(self._bench_design.samples, len(self.study.lengths) > 1)
        self.study = replace(self.study, design=self._bench_design, lengths=lengths)


def _lengths(samples: int, sweep: bool) -> tuple[int, ...]:
    lengths = (round(factor * samples) for factor in (_SWEEP if sweep else (1,)))
    return tuple(length for length in lengths if MIN_SAMPLES <= length <= MAX_SAMPLES)


def _described(settings: Settings) -> str:
    """A name that differs whenever the settings do, such as ``Joint, order 3``."""
    words = {"h_orders": "H", "g_orders": "G1", "input_orders": "Fᵤ", "max_order": "order up to"}
    given = {key: value for key, value in settings.keywords().items() if key != "method"}
    parts = [f"{words.get(key, key)} {value}" for key, value in given.items()]
    return ", ".join([settings.method.capitalize(), *parts])
