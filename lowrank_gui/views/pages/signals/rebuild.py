"""The tabs Rebuild and Sources, which show one pass of the smoother."""

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QCheckBox

from lowrank_gui.controllers.signals import SignalsController
from lowrank_gui.presenters.signals.rebuilt import Rebuilt
from lowrank_gui.presenters.signals.record import WorkRecord
from lowrank_gui.presenters.signals.traces import Trace
from lowrank_gui.views.pages.signals.tab import FIRST_SAMPLES, SignalsTab, beside, button, percent
from lowrank_gui.views.pages.signals.traces import TracePlot
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel
from lowrank_gui.views.widgets.tick_table import TickTable

_HOW = (
    "Untick a sensor to rebuild it from the others. Its error is a share of its spread, beside that of a "
    "static regression on the others. The band holds 95 % if the model is right."
)


def _rows_in_view(record: WorkRecord, whole: bool) -> tuple[int, int]:
    first = record.judged.start
    return (0, record.y.samples) if whole else (first, min(record.y.samples, first + FIRST_SAMPLES))


class RebuildTab(SignalsTab):
    task = "rebuild"

    def __init__(self, controller: SignalsController) -> None:
        super().__init__(controller)
        self.table, self.plot, self.whole = (
            TickTable("rebuilt sensors"),
            TracePlot(),
            QCheckBox("All samples"),
        )
        self.all_on = button(
            "Switch all on", "Use every sensor again", lambda: controller.wish(off=frozenset())
        )
        self.saver = button("Save as CSV…", "The rebuilt channels, their errors and the sources", self.save)
        self.opener = button(
            "Open as a data set", "Add the rebuilt channels to the project", controller.open_rebuilt
        )
        self.channel = ""
        self._listed: object = None
        self.column.addWidget(PlainLabel(_HOW, muted=True))
        self.column.addLayout(beside(self.table, self.plot), 1)
        self.column.addLayout(row(self.all_on, None, self.whole, self.saver, self.opener))
        self.whole.toggled.connect(self.redraw)
        self.table.clicked.connect(self._choose)
        self.table.activated.connect(self._choose)
        self.table.ticked.connect(self._switch)

    def show_answer(self, answer: Rebuilt) -> None:
        record, off, names = answer.record, self.controller.wishes.off, answer.result.names
        model, self.measures = record.fit.result, bool(off)
        usual = (answer.off or model.y2 or model.y1)[0]
        channel = names.index(self.channel) if self.channel in names else usual
        if answer is not self._listed:
            self._listed = answer
            columns = names, answer.result.noise, map(percent, answer.missed), map(percent, answer.static)
            header = "Sensor", "Noise", "Error %", "Static %"
            self.table.set_table(header, zip(*columns, strict=True), ("", ".3g", ".3g", ".3g"))
        self.table.set_ticks([name not in off for name in names])
        self.table.selectRow(channel)
        self.all_on.setEnabled(bool(off))
        for one in (self.saver, self.opener):
            one.setEnabled(not self.controller.stale(self.task))
        error = percent(answer.missed[channel])
        found = "without its sensor noise" if error is None else f"error {error:.3g} %, {record.standing}"
        self.plot.set_title(f"{names[channel]}: {found}")
        rows = _rows_in_view(record, self.whole.isChecked())
        self.plot.show_traces(answer.traces(channel), record.axis, rows, record.label(channel))

    def _choose(self, index: QModelIndex) -> None:
        self.channel = str(self.table.table().rows[index.row()][0])
        self.redraw()

    def _switch(self, position: int, on: bool) -> None:
        self.channel = str(self.table.table().rows[position][0])
        self.controller.switch(self.channel, on)


class SourcesTab(SignalsTab):
    task = "rebuild"

    def __init__(self, controller: SignalsController) -> None:
        super().__init__(controller)
        self.table, self.plot, self.whole = (
            DataTable("shares of the sources"),
            TracePlot(),
            QCheckBox("All samples"),
        )
        self.sources, self.convention = (
            Choices("Source", "The source that is plotted"),
            PlainLabel(muted=True),
        )
        self._source = 0
        self._listed: object = None
        self.column.addWidget(self.convention)
        self.column.addLayout(beside(self.table, self.plot, (3, 4)), 1)
        saver = button("Save as CSV…", "The rebuilt channels, their errors and the sources", self.save)
        self.column.addLayout(row(None, "Plot", self.sources, self.whole, saver))
        self.whole.toggled.connect(self.redraw)
        self.sources.chosen.connect(self._choose)
        self.table.clicked.connect(lambda index: self._choose(index.column() - 1))

    def show_answer(self, answer: Rebuilt) -> None:
        record, count = answer.record, answer.result.sources.shape[1]
        source = self._source if 0 <= self._source < count else 0
        self.sources.offer([(k, f"Source {k + 1}") for k in range(count)], source)
        after = ", after the response to the inputs" if record.u else ""
        self.convention.setText(
            f"{answer.convention} The table gives shares of each channel's variance{after}."
        )
        if answer is not self._listed:
            self._listed = answer
            header = "Channel", *(f"Source {k + 1} %" for k in range(count)), "Noise %"
            rows = (
                (name, *map(percent, shares))
                for name, shares in zip(record.y.names, answer.shares, strict=True)
            )
            self.table.set_table(header, rows, ("", *[".1f"] * (count + 1)))
        self.plot.set_title(f"Source {source + 1}, as the data reveal it")
        rows_shown = _rows_in_view(record, self.whole.isChecked())
        trace = Trace(f"source {source + 1}", answer.sources, source)
        self.plot.show_traces([trace], record.axis, rows_shown, "Standard deviations")

    def _choose(self, source: int) -> None:
        if (answer := self.controller.answer(self.task)) and 0 <= source < answer.result.sources.shape[1]:
            self._source = source
            self.redraw()
