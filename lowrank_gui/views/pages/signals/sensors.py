"""The tab Sensors: which channels follow from the others, and how few suffice."""

import numpy as np
from PySide6.QtCore import Signal

from lowrank_gui.controllers.signals import SignalsController
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.presenters.signals.rebuilt import SensorRanking
from lowrank_gui.views.pages.signals.tab import SignalsTab, beside, button, percent
from lowrank_gui.views.plots.marks import Line, Points
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

_HOW = (
    "The table gives each channel's error when all the others rebuild it, as a share of its spread: as "
    "measured, as the model expects, and by static regression. The first rows are the least needed."
)
_LEAST_PERCENT = 1e-3


class SensorsTab(SignalsTab):
    task = "sensors"
    measures = True
    tried = Signal()
    """The user has switched off all but the chosen set."""

    def __init__(self, controller: SignalsController) -> None:
        super().__init__(controller)
        self.table = DataTable("sensors by how well the others rebuild them")
        self.plot = Plot("The best set of each size, as the model expects", "Sensors kept", "Error (%)")
        self.chosen = PlainLabel()
        self.trier = button("Try this set", "Switch the other sensors off, in Rebuild", self._try)
        self._size = 0
        self._listed: object = None
        self._dropped = frozenset[str]()
        self.plot.set_log(y=True)
        self.column.addWidget(PlainLabel(_HOW, muted=True))
        self.column.addLayout(beside(self.table, self.plot, (1, 1)), 1)
        foot = row(self.chosen, self.trier)
        foot.setStretch(0, 1)
        self.column.addLayout(foot)
        self.plot.clicked.connect(self._choose)

    def show_answer(self, answer: SensorRanking) -> None:
        names, subsets = answer.record.y.names, answer.subsets
        if answer is not self._listed:
            self._listed = answer
            order = np.argsort(
                np.where(np.isnan(answer.missed), answer.expected, answer.missed), kind="stable"
            )
            columns = answer.missed, answer.expected, answer.static
            rows = ((names[k], *(percent(column[k]) for column in columns)) for k in order)
            self.table.set_table(
                ("Channel", f"Error %, {answer.record.standing}", "Expected %", "Static %"),
                rows,
                ("", *[".3g"] * 3),
            )
        size = min(self._size or answer.record.fit.result.rank, len(subsets))
        best, sizes = subsets[size - 1], np.arange(1, len(subsets) + 1)
        overall, worst = np.maximum(
            100 * np.array([(one.error, one.worst) for one in subsets]).T, _LEAST_PERCENT
        )
        self.plot.set_ticks([(k, str(k)) for k in sizes[:: 1 + len(sizes) // 16].tolist()])
        self.plot.draw(
            [
                Line(sizes, worst, name="worst channel", colour="data", style="dash"),
                Line(sizes, overall, name="all channels"),
                Points(sizes, overall),
                Points(
                    sizes[size - 1 : size], overall[size - 1 : size], symbol="circle", size=18, colour="text"
                ),
            ]
        )
        self._dropped = frozenset(names) - {names[k] for k in best.kept}
        self.trier.setEnabled(bool(self._dropped))
        kept = listed([names[k] for k in best.kept], 8)
        self.chosen.setText(f"The best {size} of {len(names)}: {kept}. Click the plot for another number.")

    def _choose(self, x: float, y: float) -> None:
        self._size = max(1, round(x))
        self.redraw()

    def _try(self) -> None:
        self.controller.wish(off=self._dropped)
        self.tried.emit()
