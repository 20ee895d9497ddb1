"""What the step that makes channels stationary chose for each, and the means to choose otherwise."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from lowrank_gui.controllers.data import DataController
from lowrank_gui.core.data.preparation.stationary import CODES, Treatment, with_choice
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.presenters.remedies import Remedy
from lowrank_gui.views.pages.data.parts import keep_narrow, named
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

_NO_COLUMN = 10_000


class TreatmentPanel(QWidget):
    def __init__(self, data: DataController) -> None:
        super().__init__()
        self._data = data
        self._rows: list[tuple[str, str, str]] = []
        self.summary = PlainLabel(muted=True)
        self.summary.setMinimumWidth(60)
        self.table = DataTable("treatment of each channel", _NO_COLUMN)
        self.table.setSelectionMode(DataTable.SelectionMode.ExtendedSelection)
        self.choice = named(QComboBox(), "Treatment", "Set the treatment of the selected channels")
        keep_narrow(self.choice, 22)
        self.choice.setPlaceholderText("choose…")
        for code, words in {"": "automatic", **CODES}.items():
            self.choice.addItem(words, code)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addWidget(self.summary)
        column.addWidget(self.table, 1)
        column.addLayout(row("Selected channels", self.choice, None))
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self.choice.activated.connect(self._choose)

    @property
    def treatments(self) -> tuple[Treatment, ...]:
        """Those of the data set in sight. They stay while a change of its steps is worked out."""
        overview, dataset = self._data.overview, self._data.dataset
        return overview.treatments if overview and dataset and overview.dataset.key == dataset.key else ()

    def refresh(self) -> None:
        treatments, overview = self.treatments, self._data.overview
        names = overview.recording.names if overview else ()
        rows = [(names[one.channel], CODES[one.code], one.reason) for one in treatments]
        if rows != self._rows:
            self._rows, place = rows, self.table.verticalScrollBar().value()
            tips = [f"{name} {reason}." for name, _, reason in rows]
            self.table.set_table(("Channel", "Treatment", "Why"), rows, tips=tips)
            self.table.verticalScrollBar().setValue(place)
            changed = sum(one.code != "0" for one in treatments)
            logs = sum(one.log for one in treatments)
            self.summary.setText(
                f"{changed:,} of {counted(len(rows), 'channel')} changed, {logs:,} with a logarithm."
            )
        self._offer()

    def _selected(self) -> list[int]:
        return [index.row() for index in self.table.selectionModel().selectedRows()]

    def _offer(self) -> None:
        self.choice.setEnabled(bool(self._selected()) and self._data.current is not None)
        self.choice.setCurrentIndex(-1)

    def _choose(self) -> None:
        if (overview := self._data.current) and (dataset := self._data.dataset) and overview.treatments:
            steps = with_choice(dataset.steps, len(self._rows), self._selected(), self.choice.currentData())
            self._data.apply_remedy(Remedy("Set treatment", replace(dataset, steps=steps)))
