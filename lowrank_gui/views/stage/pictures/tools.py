"""The design bench, the feedback explorer and a Monte Carlo study, each cut down to its one plot."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.presenters.bench_picture import place_title
from lowrank_gui.presenters.loop_picture import LoopPicture
from lowrank_gui.views.pages.bench.root_editor import RootEditor
from lowrank_gui.views.pages.feedback.controls import NumberSlider
from lowrank_gui.views.pages.montecarlo import charts
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.stage.pictures.base import Picture
from lowrank_gui.views.widgets.page import row

_PHASES = {
    "minimum": "is minimum phase",
    "non-minimum": "is not minimum phase",
    "undecided": "may or may not be minimum phase",
}
_HELD_PHASE = (-400.0, 220.0)


class EditorPicture(Picture):
    needs_fit = False

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.editor = self.hold(RootEditor(controller.bench))
        self.follow(controller.bench.changed)

    def draw(self) -> str | None:
        bench, fit = self.controller.bench, self.controller.fitting.fit
        bench.update_picture()
        picture = bench.picture if bench.picture and bench.picture.scene.place == bench.place else None
        self.editor.set_title(f"{place_title(bench.design, bench.place)}: drag a root")
        self.editor.legend_shown = False
        self.editor.show_design(picture and picture.without_truth())
        verdict = fit.verdicts.get("W1") if fit and not self.controller.fitting.error else None
        self.caption.setText(f"From the data: W₁ {_PHASES[verdict.phase]}." if verdict else "No estimate.")
        return None


class PairPicture(Picture):
    """F, K and W1 on axes that hold still, so that the class sees which of them move."""

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.gain = NumberSlider("Gain of S", 2.0, "Adds g/z to S")
        self.gain.box.hide()
        self._offer = QWidget()
        self._offer.setLayout(row("Gain of S", self.gain))
        self.column.insertWidget(0, self._offer)
        self.plot = self.hold(BodePlot(selection=controller.selection))
        self.plot.magnitude.set_labels(y="Gain (dB)")
        self._drawn: LoopPicture | None = None
        self.gain.moved.connect(self._adjust)
        self.follow(controller.loop.changed)

    def show_setup(self, setup: Setup) -> None:
        if setup is not self.setup:
            pair: Any = setup.pair
            self.controller.loop.choose_system("current")
            self.controller.loop.choose_pair(pair)
        super().show_setup(setup)

    def draw(self) -> str | None:
        loop = self.controller.loop
        self._offer.setVisible("slider" in self.setup.offer)
        self.gain.show_value(loop.choice.gain)
        loop.update()
        if loop.picture is None or loop.stale:
            return loop.problem
        if loop.picture is not self._drawn:
            self._drawn = loop.picture
            self._show(loop.picture)
        return None

    def _show(self, picture: LoopPicture) -> None:
        curves = [replace(picture.curves["W1"][-1], name="W₁", colour="data", width=5.0)]
        for colour, name in enumerate("FK"):
            if name not in picture.zero:
                curves.append(replace(picture.curves[name][-1], name=name, colour=colour))
        edges = [edge for limits in picture.ranges.values() for edge in limits]
        phases = [curve.phase for curve in curves if curve.phase is not None]
        held = all(_HELD_PHASE[0] < phase.min() and phase.max() < _HELD_PHASE[1] for phase in phases)
        self.plot.set_title(", ".join(f"{name} = 0" for name in picture.zero))
        self.plot.set_ranges((min(edges), max(edges)), _HELD_PHASE if held else None)
        self.plot.draw(curves, picture.pair.model.dt)

    def _adjust(self, gain: float) -> None:
        self.controller.loop.adjust(gain=gain)


class StudyPicture(Picture):
    needs_fit = False

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.charts: dict[str, Any] = {
            "coefficients": charts.CoefficientChart(),
            "bode": charts.EnvelopeChart(selection=controller.selection),
            "roots": charts.CloudChart(),
            "orders": charts.ShareChart(),
            "errors": charts.ErrorChart(),
        }
        self._stack = self.hold(QStackedWidget())
        for chart in self.charts.values():
            self._stack.addWidget(chart)
        self._drawn: object = None
        self.follow(controller.studies.changed)

    @property
    def draws_truth(self) -> bool:
        return self.controller.studies.focus.chart != "errors"

    @property
    def block(self) -> str:
        return self.controller.studies.focus.block

    def choose_block(self, block: str) -> None:
        self.controller.studies.look_at(block=block, entry=(0, 0))

    def draw(self) -> str | None:
        studies = self.controller.studies
        studies.update_chart()
        if self.setup.study and studies.preset != self.setup.study:
            return f"This step is about another study: {PRESETS[self.setup.study].title}."
        if (chart := studies.chart) is None or chart.result.study != studies.study:
            idle = not studies.running and (studies.result is None or studies.stale)
            return str(studies.error or ("No study has been run." if idle else "Working…"))
        if (drawn := (chart, self.controller.selection.truth_shown)) != self._drawn:
            self._drawn = drawn
            self.charts[chart.focus.chart].show_chart(*drawn)
            self._stack.setCurrentWidget(self.charts[chart.focus.chart])
        self.caption.setText(f"{len(chart.result.trials)} of {chart.result.study.size} fits")
        return None
