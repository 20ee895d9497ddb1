"""The runs of a data set, ticked for the fit or held out, and the other data sets that could join them."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from lowrank_gui.controllers.data import DataController
from lowrank_gui.model.dataset import EVERYTHING, RunRole
from lowrank_gui.model.runs import Run
from lowrank_gui.views.pages.data.parts import named, text_button
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import ROOT, Index
from lowrank_gui.views.widgets.text import PlainLabel, plain_tip

RUN, HELD = range(2)
_HEADER = ("Run", "Hold out")
_Data, _Flag, _Check = Qt.ItemDataRole, Qt.ItemFlag, Qt.CheckState
_MOST_LISTED = 4


class _Runs(QAbstractTableModel):
    def __init__(self, source: DataController, parent: QWidget) -> None:
        super().__init__(parent)
        self.source = source
        self.runs: list[Run] = []

    def refresh(self) -> None:
        runs = self.source.runs
        if len(runs) != len(self.runs):
            self.beginResetModel()
            self.runs = runs
            self.endResetModel()
        elif runs != self.runs:
            self.runs = runs
            self.dataChanged.emit(self.index(0, RUN), self.index(len(runs) - 1, HELD))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.runs)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(_HEADER)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        shown = orientation == Qt.Orientation.Horizontal and role == _Data.DisplayRole
        return _HEADER[section] if shown else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _Flag.ItemIsEnabled | _Flag.ItemIsUserCheckable

    def data(self, index: Index, role: int = 0) -> Any:
        run, first = self.runs[index.row()], index.column() == RUN
        if role == _Data.DisplayRole and first:
            return run.name
        if role == _Data.CheckStateRole:
            ticked = run.role != "unused" if first else run.role == "validate"
            return _Check.Checked if ticked else _Check.Unchecked
        if role == _Data.ToolTipRole:
            samples = f"{run.name}: samples {run.rows[0]:,} to {run.rows[1] - 1:,}"
            return plain_tip(samples if first else "Keep this run out of the fit, for the Validate step")
        return None

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        roles: tuple[RunRole, RunRole] = ("unused", "fit") if index.column() == RUN else ("fit", "validate")
        self.source.set_run_role([self.runs[index.row()]], roles[_Check(value) == _Check.Checked])
        return True


class RunPanel(QWidget):
    def __init__(self, data: DataController) -> None:
        super().__init__()
        self._data, self._runs = data, _Runs(data, self)
        self._keys: list[tuple[str, str]] = []
        self.all, self.none = text_button("All", "Fit every run"), text_button("None", "Untick every run")
        self.table = named(QTableView(), "Runs")
        self.from_range = QPushButton("Make the range a run")
        self.from_range.setToolTip("Drag the estimation range to a stretch and click; then add the next")
        self.invitation = PlainLabel(muted=True)
        self.others = named(QListWidget(), "Data sets to add as runs")
        self.problem = set_role(PlainLabel(), "bad")
        self._set_up_views()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(row(PlainLabel("Runs to fit", wrap=False, muted=True), None, self.all, self.none))
        column.addWidget(self.table, 1)
        for widget in (self.from_range, self.invitation, self.others, self.problem):
            column.addWidget(widget)
        self.all.clicked.connect(self._tick_all)
        self.none.clicked.connect(self._untick_all)
        self.from_range.clicked.connect(data.ranges_to_runs)
        self.others.itemChanged.connect(self._join)

    def _set_up_views(self) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.setModel(self._runs)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.setMinimumHeight(40)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(RUN, QHeaderView.ResizeMode.Stretch)
        self.others.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for view in (table, self.others):
            view.setTextElideMode(Qt.TextElideMode.ElideMiddle)

    def refresh(self) -> None:
        data, dataset, line = self._data, self._data.dataset, self.fontMetrics().height() + 7
        self._runs.refresh()
        self.table.verticalHeader().setDefaultSectionSize(line)
        self.table.setColumnWidth(HELD, self.table.horizontalHeader().sectionSizeHint(HELD))
        ranged = dataset is not None and (dataset.estimation != EVERYTHING or dataset.validation is not None)
        self.from_range.setEnabled(ranged and data.current is not None)
        keys = [(one.key, one.name) for one in data.joinable]
        with QSignalBlocker(self.others):
            if keys != self._keys:
                self._keys = keys
                self.others.clear()
                self.others.addItems([name for _, name in keys])
            for position, (key, _) in enumerate(keys):
                self.others.item(position).setCheckState(
                    _Check.Checked if key in data.joining else _Check.Unchecked
                )
        self.others.setFixedHeight(line * min(len(keys), _MOST_LISTED) + 6)
        self.others.setVisible(bool(keys))
        self.invitation.setText("Add data sets as runs:" if keys else "Open more files to add them as runs.")
        self.problem.setText(data.join_error)
        self.problem.setVisible(bool(data.join_error))

    def _tick_all(self) -> None:
        self._data.set_run_role(self._runs.runs, "fit")

    def _untick_all(self) -> None:
        self._data.set_run_role(self._runs.runs, "unused")

    def _join(self, item: QListWidgetItem) -> None:
        if item.checkState() == _Check.Checked:
            self._data.join(self._keys[self.others.row(item)][0])
