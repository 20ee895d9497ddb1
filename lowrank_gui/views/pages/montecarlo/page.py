"""The Monte Carlo page: a study's settings, and one chart of its results."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QPushButton,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
)

from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS, Chart
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.study_charts import StudyChart
from lowrank_gui.views.pages.bench.side_panel import PanelPage
from lowrank_gui.views.pages.montecarlo import charts
from lowrank_gui.views.pages.montecarlo.panel import StudyPanel
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import ElidedLabel, PlainLabel

_TABS: dict[Chart, str] = {
    "coefficients": "Coefficients",
    "bode": "Bode",
    "roots": "Poles and zeros",
    "orders": "Orders",
    "errors": "Error against N",
}
_EXPLANATION = "Identify many data sets from one design, and see how the estimates scatter around the truth."
_INVITATION = "Press Run, or choose one of the paper's figures from the list above."


class MonteCarloPage(PanelPage):
    def __init__(self, controller: MonteCarloController, selection: SelectionController) -> None:
        panel = StudyPanel(controller)
        super().__init__("Monte Carlo", _EXPLANATION, panel)
        self.controller, self._selection = controller, selection
        self._drawn: tuple[StudyChart | None, bool] = (None, True)
        self.studies = QComboBox()
        self.status = ElidedLabel()
        self.run = set_role(QPushButton("Run"), "primary")
        self.panel = panel
        self.tabs = QTabBar()
        self.block, self.entry, self.length = QComboBox(), QComboBox(), QComboBox()
        self.numbers = QCheckBox("Table")
        self.charts: dict[Chart, Any] = {
            "coefficients": charts.CoefficientChart(),
            "bode": charts.EnvelopeChart(selection=selection),
            "roots": charts.CloudChart(),
            "orders": charts.ShareChart(),
            "errors": charts.ErrorChart(),
        }
        self.placeholder = PlainLabel(muted=True)
        self.note = PlainLabel(muted=True)
        self.table = DataTable("Monte Carlo")
        self._stack = QStackedWidget()
        self._configure()
        self._lay_out()
        self._connect()

    def refresh(self) -> None:
        controller = self.controller
        controller.update_chart()
        self._show_study()
        chart = controller.chart
        self.tabs.setCurrentIndex(list(_TABS).index(controller.focus.chart))
        if chart is None:
            self.placeholder.setText("Starting…" if controller.running else _INVITATION)
        else:
            self._draw(chart)
        self._show_selectors(chart)
        self.messages.set_messages(self._messages(chart))

    def _configure(self) -> None:
        self.studies.addItem("", None)
        for key, preset in PRESETS.items():
            self.studies.addItem(preset.title, key)
        self.studies.setMinimumWidth(200)
        self.studies.setMaxVisibleItems(self.studies.count())
        for title in _TABS.values():
            self.tabs.addTab(title)
        self.tabs.setExpanding(False)
        names = {self.studies: "Study", self.block: "Block", self.entry: "Entry", self.length: "Samples"}
        for box, name in names.items():
            box.setAccessibleName(name)
            box.setToolTip(name)
            if box is not self.studies:
                box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.hide()

    def _lay_out(self) -> None:
        self.header.insertWidget(1, self.studies)
        self.header.insertSpacing(1, 8)
        self.header.insertWidget(self.header.indexOf(self.settings), self.status)
        self.header.addWidget(self.run)
        for widget in (self.placeholder, *self.charts.values()):
            self._stack.addWidget(widget)
        results = QVBoxLayout()
        results.setSpacing(4)
        results.addLayout(row(self.tabs, None, self.block, self.entry, self.length, self.numbers))
        results.addWidget(self._stack, 1)
        results.addWidget(self.note)
        results.addWidget(self.table)
        self.columns.addLayout(results, 1)

    def _connect(self) -> None:
        self.studies.activated.connect(self._choose_study)
        self.run.clicked.connect(self._run_or_stop)
        self.tabs.currentChanged.connect(self._choose_chart)
        self.block.activated.connect(self._choose_block)
        self.entry.activated.connect(self._choose_entry)
        self.length.activated.connect(self._choose_length)
        self.numbers.toggled.connect(self.table.setVisible)
        self.follow(self.controller.changed, self._selection.truth_changed)

    def _show_study(self) -> None:
        controller, key = self.controller, self.controller.preset
        self.studies.setItemText(0, f"On the bench: {controller.bench_design.name[:40]}")
        self.studies.setCurrentIndex(self.studies.findData(key) if key else 0)
        self.explanation.setText(PRESETS[key].caption if key else _EXPLANATION)
        self.run.setText("Stop" if controller.running else "Run")
        self.panel.show_study()
        if (result := controller.result) is None or controller.stale:
            self.status.setText("")
            return
        done, size = len(result.trials), result.study.size
        stopped = "Stopped after " if done < size and not controller.running else ""
        self.status.setText(f"{stopped}{done} of {size} fits, {len(result.failures)} failed")

    def _draw(self, chart: StudyChart) -> None:
        controller, widget = self.controller, self.charts[chart.focus.chart]
        if (chart, self._selection.truth_shown) != self._drawn:
            self._drawn = (chart, self._selection.truth_shown)
            widget.show_chart(*self._drawn)
            self._stack.setCurrentWidget(widget)
            self.note.setText(chart.note)
            self.table.set_table(chart.table.header, chart.table.rows)
            for column, name in enumerate(chart.table.header):
                self.table.setColumnHidden(column, name == "Truth" and not self._selection.truth_shown)
            self.table.fit_height(5)
        widget.set_stale(
            chart.result.study != controller.study or chart.focus.chart != controller.focus.chart
        )

    def _show_selectors(self, chart: StudyChart | None) -> None:
        kind = self.controller.focus.chart
        self.numbers.setVisible(chart is not None)
        if chart is None:
            for box in (self.block, self.entry, self.length):
                box.hide()
            return
        (outputs, inputs), (i, j) = chart.entries, chart.focus.entry
        entries = [f"[{row + 1},{column + 1}]" for row in range(outputs) for column in range(inputs)]
        lengths = [f"N = {samples}" for samples in chart.result.study.lengths]
        symbols = [BLOCK_NAMES[block].symbol for block in chart.blocks]
        _offer(self.block, symbols if kind != "orders" else (), chart.symbol)
        _offer(self.entry, entries if kind in ("coefficients", "bode") else (), entries[i * inputs + j])
        _offer(self.length, lengths if kind != "errors" else (), f"N = {chart.samples}")

    def _messages(self, chart: StudyChart | None) -> list[Message | Exception]:
        controller = self.controller
        messages: list[Message | Exception] = [controller.error] if controller.error else []
        if controller.stale and not controller.running:
            text = "The design has changed since these runs."
            messages.append(Message(text, "info", "Run again", controller.start))
        elif chart and chart.problem:
            messages.append(Message(chart.problem, "warning"))
        elif controller.focus.chart == "errors" and chart and len(controller.study.lengths) == 1:
            messages.append(Message("This study has one N.", "info", "Add four more", self.panel.sweep.click))
        return messages

    def _choose_study(self) -> None:
        if key := self.studies.currentData():
            self.controller.start_preset(key)
        else:
            self.controller.start_design()

    def _run_or_stop(self) -> None:
        if self.controller.running:
            self.controller.stop()
        else:
            self.controller.start()

    def _choose_chart(self, index: int) -> None:
        if (kind := list(_TABS)[index]) != self.controller.focus.chart:
            self.controller.look_at(chart=kind)

    def _choose_block(self) -> None:
        block = next(key for key, name in BLOCK_NAMES.items() if name.symbol == self.block.currentText())
        self.controller.look_at(block=block, entry=(0, 0))

    def _choose_entry(self, index: int) -> None:
        if chart := self.controller.chart:
            self.controller.look_at(entry=divmod(index, chart.entries[1]))

    def _choose_length(self) -> None:
        self.controller.look_at(samples=int(self.length.currentText().split()[-1]))


def _offer(box: QComboBox, texts: Sequence[str], current: str) -> None:
    """Fill a list, unless the user has it open. A list with a single entry is not offered."""
    box.setVisible(len(texts) > 1)
    if not box.view().isVisible():
        with QSignalBlocker(box):
            if list(texts) != [box.itemText(k) for k in range(box.count())]:
                box.clear()
                box.addItems(list(texts))
            box.setCurrentText(current)
