"""The tab Forecast."""

from PySide6.QtWidgets import QCheckBox, QSpinBox

from lowrank_gui.controllers.signals import SignalsController
from lowrank_gui.presenters.signals.ahead import Ahead
from lowrank_gui.views.pages.signals.tab import SignalsTab, button, yielding
from lowrank_gui.views.pages.signals.traces import TracePlot
from lowrank_gui.views.plots.marks import Guide
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel


class ForecastTab(SignalsTab):
    task = "forecast"

    def __init__(self, controller: SignalsController) -> None:
        super().__init__(controller)
        self.channels, self.plot = Choices("Channel", "The channel that is plotted"), TracePlot()
        self.horizon, self.backtest = QSpinBox(), QCheckBox("Test on the last samples")
        self.remark = PlainLabel(muted=True)
        self.saver = button("Save as CSV…", "The forecast of every channel, with standard errors", self.save)
        self._channel = ""
        self.horizon.setRange(1, 1_000_000)
        self.horizon.setSuffix(" samples")
        self.horizon.setKeyboardTracking(False)
        self.backtest.setToolTip("Forecast the end of the record from what came before")
        self.column.addLayout(
            row("Channel", self.channels, "Horizon", self.horizon, self.backtest, None, self.saver)
        )
        self.column.addWidget(yielding(self.plot), 1)
        self.column.addWidget(self.remark)
        self.channels.chosen.connect(self._choose)
        self.horizon.valueChanged.connect(lambda steps: controller.wish(horizon=steps))
        self.backtest.clicked.connect(lambda on: controller.wish(backtest=on))

    def show_answer(self, answer: Ahead) -> None:
        record, wishes, steps = answer.record, self.controller.wishes, len(answer.result.values)
        names, self.measures = record.y.names, wishes.backtest
        channel = names.index(self._channel) if self._channel in names else 0
        self.channels.offer([(name, name) for name in names], names[channel])
        if self.horizon.value() != wishes.horizon:
            self.horizon.blockSignals(True)
            self.horizon.setValue(wishes.horizon)
            self.horizon.blockSignals(False)
        self.backtest.setChecked(wishes.backtest)
        self.saver.setEnabled(not self.controller.stale(self.task))
        self.plot.set_title(f"{names[channel]}: {steps:,} samples ahead")
        rows = max(0, answer.start - max(2 * steps, 40)), answer.start + steps
        now = Guide(x=(answer.start - 0.5) * record.axis.step, bounds=False)
        self.plot.show_traces(answer.traces(channel), record.axis, rows, record.label(channel), [now])
        tested = (
            "" if answer.inside is None else f" Here it holds {100 * answer.inside:.0f} %, over all channels."
        )
        self.remark.setText(f"The band holds 95 % of the measured values if the model is right.{tested}")

    def _choose(self, name: str) -> None:
        self._channel = name
        self.redraw()
