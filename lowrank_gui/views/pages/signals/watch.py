"""The tab Watch: the relation's error along the record, and its events."""

from PySide6.QtCore import QModelIndex

from lowrank_gui.controllers.signals import SignalsController
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.presenters.signals.events import Watched
from lowrank_gui.views.pages.signals.tab import SignalsTab, beside, button, yielding
from lowrank_gui.views.pages.signals.traces import TracePlot, shading
from lowrank_gui.views.plots.marks import Guide, Mark
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

_FAR = 1e12


class WatchTab(SignalsTab):
    task = "watch"

    def __init__(self, controller: SignalsController) -> None:
        super().__init__(controller)
        self.summary, self.verdict = PlainLabel(), PlainLabel()
        self.score, self.close_look, self.table = TracePlot(), TracePlot(), DataTable("events", 3)
        tip = "Mark these samples of the suspects as missing, and fit again"
        self.leaver = button("Leave it out of the fit", tip, lambda: controller.leave_out(self._event))
        self._event = 0
        self._listed: object = None
        self.score.set_log(y=True)
        self.column.addWidget(self.summary)
        self.column.addWidget(yielding(self.score), 1)
        self.column.addLayout(beside(self.table, self.close_look), 1)
        foot = row(self.verdict, self.leaver)
        foot.setStretch(0, 1)
        self.column.addLayout(foot)
        self.table.clicked.connect(self._choose)
        self.table.activated.connect(self._choose)
        self.score.clicked.connect(self._choose_near)

    def show_answer(self, answer: Watched) -> None:
        record, watch, step = answer.record, answer.watch, answer.record.axis.step
        if answer is not self._listed:
            self._listed = answer
            self._event = max(range(len(watch.events)), key=lambda k: watch.events[k].peak, default=0)
            self._list(answer)
        self.summary.setText(answer.summary)
        behind: list[Mark] = [Guide(y=watch.limit, name="limit", colour="bad", width=1.5)]
        if watch.events:
            behind.append(
                shading([(one.onset * step, one.stop * step) for one in watch.events], 1 / _FAR, _FAR)
            )
        low, high = answer.score.values.extent(0)
        height = max(0.7 * min(1.0, low), 1e-3 * min(watch.limit, high)), 1.5 * max(watch.limit, high)
        self.score.set_title(
            f"The {'relation' if watch.relations else 'prediction'}'s error, over {watch.window} samples"
        )
        self.score.show_traces([answer.score], record.axis, (0, len(watch.score)), "Score", behind, height)
        for part in (self.table, self.close_look, self.verdict, self.leaver):
            part.setVisible(bool(watch.events))
        self.column.setStretch(2, bool(watch.events))
        if watch.events:
            self._show_event(answer)

    def _list(self, answer: Watched) -> None:
        names, axis, events = answer.record.y.names, answer.record.axis, answer.watch.events
        rows = (
            (
                axis.at(one.onset),
                axis.at(one.stop - 1),
                one.peak / answer.watch.limit,
                listed([names[k] for k in one.channels], 3) if one.channels else "none named",
            )
            for one in events
        )
        header = f"From{axis.unit}", f"To{axis.unit}", "× limit", "Suspects"
        self.table.set_table(header, rows, (".6g", ".6g", ".3g", ""), [one.text for one in events])

    def _show_event(self, answer: Watched) -> None:
        record, event = answer.record, answer.watch.events[self._event]
        self.table.selectRow(self._event)
        self.verdict.setText(event.text)
        self.leaver.setEnabled(self.controller.on_own_data and not self.controller.stale(self.task))
        if (look := answer.looks.get(self._event)) is None:
            self.close_look.show_message("Only the greatest events are examined.")
            return
        extents = [end for trace in look.traces for end in trace.values.extent(0) if end == end]
        low, high = min(extents), max(extents)
        span = shading(
            [(event.onset * record.axis.step, event.stop * record.axis.step)],
            3 * low - 2 * high,
            3 * high - 2 * low,
        )
        self.close_look.set_title(record.y.names[look.channel])
        self.close_look.show_traces(look.traces, record.axis, look.rows, record.label(look.channel), [span])

    def _choose(self, index: QModelIndex) -> None:
        self._event = index.row()
        self.redraw()

    def _choose_near(self, x: float, y: float) -> None:
        if (answer := self.controller.answer(self.task)) and (events := answer.watch.events):
            sample = x / answer.record.axis.step
            distances = [max(one.onset - sample, sample - one.stop) for one in events]
            self._event = distances.index(min(distances))
            self.redraw()
