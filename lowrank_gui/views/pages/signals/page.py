"""The Signals step: the current model put to work on a record."""

from typing import Any

from PySide6.QtWidgets import QTabWidget

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.signals import SignalsController
from lowrank_gui.views.pages.signals.drift import DriftTab
from lowrank_gui.views.pages.signals.forecast import ForecastTab
from lowrank_gui.views.pages.signals.rebuild import RebuildTab, SourcesTab
from lowrank_gui.views.pages.signals.sensors import SensorsTab
from lowrank_gui.views.pages.signals.tab import SignalsTab
from lowrank_gui.views.pages.signals.watch import WatchTab
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page, row


class SignalsPage(Page):
    def __init__(self, controller: SignalsController, fitting: FitController) -> None:
        super().__init__("Signals")
        self.controller, self._fitting = controller, fitting
        self.datasets = Choices("Data", "The data that the current model is applied to")
        self.rebuild, self.sensors = RebuildTab(controller), SensorsTab(controller)
        self.sources, self.forecast = SourcesTab(controller), ForecastTab(controller)
        self.watch, self.drift = WatchTab(controller), DriftTab(controller)
        self.tabs = QTabWidget()
        tabs = self.rebuild, self.sensors, self.sources, self.forecast, self.watch, self.drift
        for tab, title in zip(
            tabs, ("Rebuild", "Sensors", "Sources", "Forecast", "Watch", "Drift"), strict=True
        ):
            self.tabs.addTab(tab, title)
        self.header.addLayout(row("on", self.datasets))
        self.body.addWidget(self.tabs, 1)
        self.datasets.chosen.connect(controller.choose_dataset)
        self.sensors.tried.connect(self._show_set)
        self.follow(controller.changed, fitting.changed, self.tabs.currentChanged)

    def refresh(self) -> None:
        controller, tab = self.controller, self.tabs.currentWidget()
        assert isinstance(tab, SignalsTab)
        controller.update(tab.task)
        answer, dataset = controller.answer(tab.task), controller.dataset
        self.datasets.offer([(one.key, one.name) for one in controller.datasets], dataset and dataset.key)
        tab.set_filled(answer is not None)
        tab.redraw()
        for plot in tab.findChildren(Plot):
            plot.set_stale(controller.stale(tab.task))
        self.messages.set_messages(self._notices(tab, answer))

    def _show_set(self) -> None:
        self.rebuild.channel = ""
        self.tabs.setCurrentWidget(self.rebuild)

    def _notices(self, tab: SignalsTab, answer: Any) -> list[Any]:
        controller = self.controller
        if error := self._fitting.error:
            return [Message(f"There is no current model to put to work. {error}", "error")]
        if controller.cancelled:
            return [Message(controller.problem, "warning", "Try again", controller.retry)]
        if controller.problem:
            return [Message(controller.problem, "error")]
        if answer is None:
            return [Message("This appears as soon as the model is ready and has been applied.")]
        notices, record = list(answer.notes), answer.record
        if record.prepared_otherwise:
            notices.append(Message("These data are prepared by other steps than the model's.", "warning"))
        if tab.measures and not record.held_out:
            text = "These figures are in-sample: the model was fitted to these data, so they flatter it."
            mend = controller.on_own_data and record.dataset.validation is None
            notices.append(Message(text, "warning", "Hold out the second half" * mend, controller.hold_out))
        return notices
